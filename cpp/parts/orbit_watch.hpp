/// \file
/// The warnings that an orbit law raises when it cannot hold its orbit. They change no command.
#pragma once

#include <limits>
#include <optional>

#include "core/task.hpp"
#include "messages/states.hpp"

// clang-format off
/// Stands among the parameters of `SK_PARAMETERS`, for a `GrowthWatch`.
#define SK_WARNING_ERROR(metres)                                                                   \
  (double, warning_error_m, "m", "", "An error that keeps growing beyond this raises a warning",   \
   positive().or_default(metres).since(2))
// clang-format on

namespace stationkeep {

/// The mean of a signal over each whole orbit, which leaves out its periodic part and its noise.
class OrbitAverage {
 public:
  /// Returns the mean at the end of each orbit.
  std::optional<double> add(Time now, double value, double orbit_s);

 private:
  Time since_ = 0;
  double sum_ = 0.0;
  double count_ = 0.0;
};

/// Warns when an error has grown three times in a row and is beyond a tolerance. An error that
/// starts beyond the tolerance must also be half as large again as its least.
class GrowthWatch {
 public:
  explicit GrowthWatch(Task& task)
      : growing_(task, "error_growing",
                 "Cannot hold the orbit: the error is {} m and keeps growing", Severity::warning) {}

  /// Takes the size of the error at each step, and judges its mean over each orbit.
  void add(Time now, double error_m, double tolerance_m, double orbit_s) {
    if (const auto mean = average_.add(now, error_m, orbit_s)) judge(now, *mean, tolerance_m);
  }
  /// For a law that measures its error once an orbit.
  void judge(Time now, double error_m, double tolerance_m);

 private:
  EventSource growing_;
  OrbitAverage average_;
  double least_m_ = std::numeric_limits<double>::infinity();
  double previous_m_ = std::numeric_limits<double>::infinity();
  int rises_ = 0;
  bool is_growing_ = false;
};

/// Warns when the thrust that the drag calls for is outside what the thruster can give.
class ThrustWatch {
 public:
  explicit ThrustWatch(Task& task)
      : saturated_(task, "thrust_saturated",
                   "The thrust is at or near its limit: the orbit needs a mean of {} N",
                   Severity::warning),
        under_floor_(task, "drag_under_floor",
                     "Cannot hold the orbit: the law wants a mean thrust of {} N, and cannot "
                     "command so little",
                     Severity::warning) {}

  /// Warns when the mean drag passes 80 % of full thrust, because its peak on each orbit then takes
  /// all of it. It passes over an estimate that is too rough to tell, as a filter's first ones are.
  void judge_drag(Time now, const DragEstimate& drag, double mass_kg, double max_thrust_N);
  /// These two take a thrust that is the mean over an orbit, and the range that the law can use.
  void judge_ceiling(Time now, double needed_N, double most_N);
  void judge_floor(Time now, double needed_N, double least_N);

 private:
  EventSource saturated_;
  EventSource under_floor_;
  bool is_saturated_ = false;
  bool is_under_floor_ = false;
};

}  // namespace stationkeep
