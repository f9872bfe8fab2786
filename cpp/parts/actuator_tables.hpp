/// \file
/// Sets of actuators as tasks are told of them: parameter tables with one row for each.
#pragma once

#include <bitset>
#include <initializer_list>

#include "core/command.hpp"
#include "core/refusal.hpp"
#include "messages/actuators.hpp"

// clang-format off
/// These stand among the parameters of `SK_PARAMETERS`. Each table may be empty.
#define SK_MAX_THRUSTS                                                                             \
  (Table<1>, thruster_max_thrusts_N, "N", "", "Each thruster's full thrust",                       \
   positive().or_default())

#define SK_MIN_ON_TIMES                                                                            \
  (Table<1>, thruster_min_on_times_s, "s", "", "Each thruster's shortest firing",                  \
   time_span().or_default())

#define SK_START_UP_TIMES                                                                          \
  (Table<1>, thruster_start_up_times_s, "s", "",                                                   \
   "Each thruster's time from switching on to thrust", time_span().or_default())

#define SK_MIN_OFF_TIMES                                                                           \
  (Table<1>, thruster_min_off_times_s, "s", "",                                                    \
   "Each thruster's shortest rest between two firings", time_span().or_default())
// clang-format on

namespace stationkeep {

/// A thruster within 25 degrees of a body axis counts as pushing along it.
inline constexpr double kAlignedCosine = 0.9;

/// Refuses tables of one kind of actuator that differ in length, are empty, or overfill a message.
[[nodiscard]] Refusal check_counts(const char* kind, std::initializer_list<int> rows);

/// From a table that may be left out.
[[nodiscard]] inline double value_or_zero(const Table<1>& table, Integer row) {
  return row < table.rows() ? table[static_cast<int>(row)] : 0.0;
}

[[nodiscard]] Refusal check_thruster(Integer thruster, const Table<3>& directions);

/// Also refuses a thruster that pushes along neither -Y nor +Y.
[[nodiscard]] Refusal check_across_track(Integer thruster, const Table<3>& directions,
                                         const Table<1>& max_thrusts_N);

/// Bit n stands for actuator n.
using ActuatorSet = std::bitset<kMaxActuators>;

/// The set after a command that `check_switch` has passed.
[[nodiscard]] inline ActuatorSet switched(ActuatorSet healthy, const Command& command) {
  healthy[static_cast<std::size_t>(command.target)] = command.item != 0;
  return healthy;
}

}  // namespace stationkeep
