#pragma once

#include "navigation/commanded_thrust.hpp"
#include "navigation/gated_filter.hpp"
#include "navigation/measurements.hpp"

namespace stationkeep {

/// What a task publishes of the fixes that one half of a `GatedFilter` is given.
struct FixReports {
  Output<Innovation> innovation;
  EventSource started;
  EventSource rejected;
  EventSource restarted;

  void report(const GatedFilter::Result& result, Time valid_at, Time now);
};

[[nodiscard]] FixReports gps_reports(Task& task);

/// The ports and events that carry GPS fixes to the orbit half of a filter, and its estimate out.
class GpsTracking {
 public:
  explicit GpsTracking(Task& task);

  [[nodiscard]] Queue<GpsFix>& queue() { return gps_.queue; }

  /// Brings the orbit to `now`. Burns count only with a turn from the thrusters' axes to those that
  /// the filter takes for the body's.
  void step(Time now, GatedFilter& filter, const MeasurementScreen& screen, CommandedThrust& thrust,
            const std::optional<Quaternion>& q_filter_from_thrusters, double burn_relative_sigma);

 private:
  MeasurementScreen::Sensor<GpsFix, 3> gps_;
  Input<EarthOrientation> earth_;
  Output<OrbitState> orbit_;
  FixReports reports_;
  EventSource too_sparse_;
};

}  // namespace stationkeep
