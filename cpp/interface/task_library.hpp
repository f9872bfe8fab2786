/// \file
/// The one header that a shared library of a user's tasks needs. `fsw build` compiles it.
#pragma once

#include <array>
#include <span>

#include "interface/task_types.hpp"
#include "messages/actuators.hpp"
#include "messages/modes.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

/// Once in the library, outside any namespace:
/// `SK_TASK_LIBRARY(stationkeep::type_named<MyTask>("my_task"), ...)`.
#define SK_TASK_LIBRARY(...)                                                        \
  extern "C" const char* sk_library_headers() {                                     \
    return SK_HEADERS_DIGEST;                                                       \
  }                                                                                 \
  extern "C" void sk_library_tasks(std::span<const ::stationkeep::TaskType>* out) { \
    static constexpr std::array kTypes{__VA_ARGS__};                                \
    *out = kTypes;                                                                  \
  }
