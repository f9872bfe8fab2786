#pragma once

#include <memory>
#include <span>

#include "core/task.hpp"

namespace stationkeep {

struct TaskType {
  const char* name;
  std::unique_ptr<Task> (*make)();
};

template <class Concrete>
constexpr TaskType type_named(const char* name) {
  return {name, []() -> std::unique_ptr<Task> { return std::make_unique<Concrete>(); }};
}

/// Every task that this build can fly.
[[nodiscard]] std::span<const TaskType> task_types();

}  // namespace stationkeep
