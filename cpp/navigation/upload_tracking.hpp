#pragma once

#include <optional>

#include "core/task.hpp"
#include "navigation/orbit_filter.hpp"

namespace stationkeep {

/// Restarts an orbit filter from each orbit determination that the ground uploads.
class UploadTracking {
 public:
  explicit UploadTracking(Task& task)
      : uploads_(task, "orbit_upload"),
        impossible_(task, "impossible_upload",
                    "Ignoring an orbit that is underground, or whose time is {} s from now",
                    Severity::warning) {}

  /// Returns the time at which the filter restarted, if it did.
  std::optional<Time> take(OrbitFilter& filter, Time now, double max_age_s) {
    std::optional<Time> restart;
    while (const auto* upload = uploads_.next()) {
      const double age_s = to_seconds(now - upload->time_ns);
      if (std::abs(age_s) > max_age_s || upload->position_m.norm() < kEarthRadius) {
        impossible_.raise(now, -age_s);
        continue;
      }
      latest_ = *upload;
      restart = upload->time_ns;
      filter.start_orbit({upload->position_m, upload->velocity_m_s}, Matrix6::Zero());
      uploads_.note_heard(upload->time_ns);
    }
    uploads_.is_alive(now, max_age_s);
    return restart;
  }

  /// Sets the sigmas to the upload's, grown by a constant acceleration of unknown sign.
  void set_sigmas(OrbitState& estimate, Time now, double acceleration_sigma_m_s2) const {
    const double age_s = to_seconds(now - latest_.time_ns);
    const double drift_m_s = acceleration_sigma_m_s2 * age_s;
    const Eigen::Array3d velocity_variance = latest_.velocity_sigma_m_s.array().square();
    const Eigen::Array3d position_variance =
        latest_.position_sigma_m.array().square() +
        age_s * age_s * (velocity_variance + 0.25 * drift_m_s * drift_m_s);
    estimate.position_sigma_m = position_variance.sqrt();
    estimate.velocity_sigma_m_s = (velocity_variance + drift_m_s * drift_m_s).sqrt();
  }

 private:
  Queue<OrbitState> uploads_;
  EventSource impossible_;
  Stamped<OrbitState> latest_{};
};

}  // namespace stationkeep
