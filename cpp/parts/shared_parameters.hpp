/// \file
/// Parameters that several tasks have, declared once. Each stands among those of `SK_PARAMETERS`.
#pragma once

#include "core/record.hpp"
#include "parts/actuator_tables.hpp"

// clang-format off
#define SK_MAX_REPEATS                                                                             \
  (Integer, max_repeats, "", "",                                                                   \
   "A sensor that repeats one value exactly more often than this is frozen. With 0, none is",      \
   between(0, 1e6).or_default(0))
// clang-format on
