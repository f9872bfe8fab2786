#pragma once

namespace stationkeep {

/// A thruster's data sheet, with its thrust divided by the spacecraft's present mass.
struct AccelerationLimits {
  double min_m_s2 = 0.0;
  double max_m_s2 = 0.0;
  double min_on_time_s = 0.0;
  double start_up_time_s = 0.0;
  double min_off_time_s = 0.0;
  /// The share of the time for which thrust can be had, and how much longer than its start-up a
  /// request may have to wait.
  double duty = 1.0;
  double wait_s = 0.0;

  /// The shortest time from the end of one thrust to the start of the next.
  [[nodiscard]] double min_gap_s() const { return min_off_time_s + start_up_time_s; }
};

}  // namespace stationkeep
