/// \file
/// Parameters that several tasks have, declared once. Each stands among those of `SK_PARAMETERS`.
#pragma once

#include "core/record.hpp"
#include "parts/actuator_tables.hpp"

// clang-format off
#define SK_MAX_REPEATS                                                                             \
  (Integer, max_repeats, "", "",                                                                   \
   "A sensor that repeats one value exactly more often is frozen; 0 for no such test",             \
   between(0, 1e6).or_default(0))

#define SK_QUEUE_DEPTH(depth)                                                                      \
  (Integer, queue_depth, "", "", "Messages of each kind that can wait between two steps",          \
   between(1, 100'000).or_default(depth).fixed())

#define SK_FIX_SCREENING(patience_s)                                                               \
  (double, max_fix_age_s, "s", "", "A longer wait for a fix is an event",                          \
   time_span().or_default(patience_s)),                                                            \
  (double, max_delay_s, "s", "", "A fix that arrives up to this late is used at its own time",     \
   between(0.0, 300.0).or_default(60.0)),                                                          \
  (double, gate, "", "", "A fix whose innovation has a larger chi-square statistic is rejected",   \
   positive().or_default(50.0)),                                                                   \
  SK_MAX_REPEATS

/// For a `GatedFilter`.
#define SK_FIXES_TO_RESTART                                                                        \
  (Integer, fixes_to_restart, "", "",                                                              \
   "So many rejected fixes in a row, if they agree with each other, replace the estimate",         \
   between(3, 1e6).or_default(6))

/// For `CommandedThrust`, with `SK_START_UP_TIMES`.
#define SK_COMMANDED_THRUST(relative_sigma)                                                        \
  (Table<1>, burn_thrusters, "", "",                                                               \
   "Thrusters whose commands the filter models. Without drag states, leave out one that only "     \
   "cancels drag",                                                                                 \
   index_into("thrusters").or_default()),                                                          \
  (double, burn_relative_sigma, "", "", "Uncertainty of a step's thrust, as a share of its size",  \
   non_negative().or_default(relative_sigma)),                                                     \
  (Table<3>, thruster_directions, "", "body", "Unit force of each thruster",                       \
   between(-1.0, 1.0).or_default())

/// For `StarTracking`.
#define SK_STAR_TRACKING                                                                           \
  (double, star_tracker_sigma_rad, "rad", "", "Star tracker noise on each axis", positive()),      \
  (double, angle_random_walk_rad_sqrt_s, "rad/s^0.5", "", "Gyro noise density", non_negative()),   \
  (double, bias_sigma_rad_s, "rad/s", "", "Steady deviation of the gyro bias", non_negative()),    \
  (double, bias_time_constant_s, "s", "", "Correlation time of the gyro bias", positive()),        \
  (double, restart_bias_sigma_rad_s, "rad/s", "", "How large a jump of the bias a restart allows", \
   positive().or_default(5e-3)),                                                                   \
  (double, rate_window_s, "s", "", "The published rate is the mean of the samples this recent",    \
   time_span().or_default(1.0)),                                                                   \
  (double, max_gyro_age_s, "s", "",                                                                \
   "With an older gyro sample no rate is published, and the attitude is lost",                     \
   time_span().or_default(30.0))
// clang-format on
