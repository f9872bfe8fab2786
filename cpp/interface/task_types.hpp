#pragma once

#include <memory>
#include <span>

#include "core/task.hpp"

namespace stationkeep {

struct TaskType {
  const char* name;
  std::unique_ptr<Task> (*make)();
};

/// Every task that this build can fly.
[[nodiscard]] std::span<const TaskType> task_types();

}  // namespace stationkeep
