#pragma once

#include <optional>

#include "navigation/gps_tracking.hpp"

namespace stationkeep {

/// The ports and events that carry a gyro and a star tracker to the attitude half of a filter, and
/// its estimate out.
class StarTracking {
 public:
  struct Limits {
    double rate_window_s = 0.0;
    double max_gyro_age_s = 0.0;
    double max_fix_age_s = 0.0;
    /// How far back a late fix can be used.
    double memory_s = 0.0;
    Integer max_repeats = 0;
  };

  explicit StarTracking(Task& task);

  void start(Time now, Integer queue_depth);
  void set_limits(const Limits& limits);

  /// Brings the attitude as far as the gyro has come.
  void take(Time now, GatedFilter& filter, const MeasurementScreen& screen);
  void publish(Time now, const GatedFilter& filter);

 private:
  void take_gyro(Time now, GatedFilter& filter, const MeasurementScreen& screen);
  void take_fixes(Time now, GatedFilter& filter, const MeasurementScreen& screen);

  MeasurementScreen::Sensor<GyroRate, 3> gyro_;
  MeasurementScreen::Sensor<StarTrackerFix, 4> star_tracker_;
  Output<AttitudeEstimate> attitude_;
  Output<RateEstimate> rate_;
  FixReports reports_;

  Limits limits_;
  GyroTrack track_;
  bool has_gyro_ = false;
  std::optional<Vector3> latest_rate_;
  /// The recent mean of the gyro's samples, once there is one.
  std::optional<Vector3> measured_rate_;
};

}  // namespace stationkeep
