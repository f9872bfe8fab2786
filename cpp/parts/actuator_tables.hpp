/// \file
/// Sets of actuators as tasks are told of them: parameter tables with one row for each.
#pragma once

#include <bitset>
#include <initializer_list>

#include "core/refusal.hpp"
#include "messages/actuators.hpp"

// clang-format off
/// These stand among the parameters of `SK_PARAMETERS`. Each table may be empty.
#define SK_MAX_THRUSTS                                                                             \
  (Table<1>, thruster_max_thrusts_N, "N", "", "Each thruster's full thrust",                       \
   positive().or_default().since(2))

#define SK_MIN_ON_TIMES                                                                            \
  (Table<1>, thruster_min_on_times_s, "s", "", "Each thruster's shortest firing",                  \
   time_span().or_default().since(2))

#define SK_START_UP_TIMES                                                                          \
  (Table<1>, thruster_start_up_times_s, "s", "",                                                   \
   "Each thruster's time from switching on to thrust", time_span().or_default().since(2))

#define SK_MIN_OFF_TIMES                                                                           \
  (Table<1>, thruster_min_off_times_s, "s", "",                                                    \
   "Each thruster's shortest rest between two firings", time_span().or_default().since(2))

#define SK_IDEAL_ATTITUDE(fallback)                                                                \
  (Integer, ideal_attitude, "", "",                                                                \
   "1 if the body is taken to follow its attitude target at once, else 0",                         \
   between(0, 1).or_default(fallback).fixed().since(2))

/// The second argument of each kind of actuator's command for its health.
#define SK_HEALTHY (Integer, healthy, "", "", "1 if it is to be used, else 0", between(0, 1))
// clang-format on

namespace stationkeep {

/// A thruster within 25 degrees of a body axis counts as thrusting along it.
inline constexpr double kAlignedCosine = 0.9;

/// Refuses tables of one kind of actuator that differ in length, are empty, or overfill a message.
[[nodiscard]] Refusal check_counts(const char* kind, std::initializer_list<int> rows);

/// From a table that may be left out.
[[nodiscard]] inline double value_or_zero(const Table<1>& table, Integer row) {
  return row < table.rows() ? table[static_cast<int>(row)] : 0.0;
}

[[nodiscard]] Refusal check_thruster(Integer thruster, const Table<3>& directions);

/// Also refuses a thruster that thrusts along neither -Y nor +Y.
[[nodiscard]] Refusal check_across_track(Integer thruster, const Table<3>& directions,
                                         const Table<1>& max_thrusts_N);

/// Bit n stands for actuator n.
using ActuatorSet = std::bitset<kMaxActuators>;

/// The actuators that a table of their numbers lists.
[[nodiscard]] inline ActuatorSet set_of(const Table<1>& numbers) {
  ActuatorSet listed;
  for (const double number : numbers.values) {
    if (number < kMaxActuators) listed[static_cast<std::size_t>(number)] = true;
  }
  return listed;
}

/// The same set with one actuator put in or taken out.
[[nodiscard]] inline ActuatorSet switched(ActuatorSet set, Integer actuator, Integer is_in) {
  set[static_cast<std::size_t>(actuator)] = is_in != 0;
  return set;
}

[[nodiscard]] inline Integer bits_of(const ActuatorSet& set) {
  return static_cast<Integer>(set.to_ulong());
}

}  // namespace stationkeep
