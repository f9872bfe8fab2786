#pragma once

#include <string>

#include "core/core.hpp"
#include "interface/stationkeep.h"

/// What the C interface's handle points to.
struct sk_core {
  stationkeep::Core core;
  /// A literal after start-up, since nothing may allocate then; before it, `composed_error`.
  const char* error = "";
  std::string composed_error;
  /// Set by a task that the host runs and that cannot go on. Every step is then refused.
  const char* failure = nullptr;
};
