#pragma once

#include <cstdint>
#include <optional>

#include "navigation/filter.hpp"
#include "navigation/gyro_track.hpp"

namespace stationkeep {

/// Fixes further apart give a velocity too poor to linearise about.
inline constexpr double kLongestStartInterval = 300.0;  // s

/// The navigation filter with its start, and with a way back from divergence.
///
/// A gate alone would reject every fix for ever once the estimate is wrong. So rejected fixes feed
/// a second, trial filter. Outliers agree with nothing, and the trial never gets far; if instead
/// it accepts several in a row, the fixes are right, and it replaces the estimate.
class GatedFilter {
 public:
  struct Settings {
    NavigationFilter::Tuning tuning;
    double gps_sigma_m = 0.0;
    double star_tracker_sigma_rad = 0.0;
    Integer fixes_to_restart = 0;
    double restart_bias_sigma_rad_s = 0.0;
  };

  enum class Outcome : std::uint8_t { used, rejected, waiting, too_sparse, started, restarted };

  struct Result {
    Outcome outcome = Outcome::waiting;
    /// Absent while there is no estimate to compare with.
    std::optional<Innovation> innovation;
  };

  void set(const Settings& settings);

  /// Moves the orbit on, with a velocity change halfway. Until the attitude has started, the
  /// body axes are the inertial ones.
  void coast(Time until, const Vector3& earth_axis, const Vector3& delta_v_body_m_s,
             double relative_sigma);
  /// A fix that is valid at or before `orbit_time`.
  Result take_position(Time time, const Vector3& position_m, const Vector3& earth_axis);

  /// Moves the attitude on. An earlier mark changes nothing.
  void turn(const GyroMark& until);
  Result take_attitude(const GyroMark& at, const Quaternion& q_body_from_inertial);
  /// After a gap in the gyro's samples. The next fix starts the attitude again.
  void lose_attitude();

  [[nodiscard]] const NavigationFilter& estimate() const { return estimate_; }
  /// Absent until that half has started.
  [[nodiscard]] const std::optional<Time>& orbit_time() const { return orbit_time_; }
  [[nodiscard]] bool has_attitude() const { return mark_.has_value(); }
  /// The filter's deviations; or, while a trial speaks against it, at least its residual.
  [[nodiscard]] Vector3 position_sigma_m() const;
  [[nodiscard]] Vector3 attitude_sigma_rad() const;

 private:
  /// A run of rejected fixes that agree with each other.
  struct Run {
    Integer fixes = 0;
    double residual = 0.0;

    /// Any two fixes fit some velocity or some bias. It takes a third to agree.
    [[nodiscard]] double doubt() const { return fixes >= 3 ? residual : 0.0; }
  };

  /// False if the fixes are too far apart to start from.
  bool try_position(Time time, const Vector3& position_m, const Vector3& earth_axis);
  void try_attitude(const GyroMark& at, const Quaternion& q_body_from_inertial);

  Settings settings_;
  NavigationFilter estimate_;
  std::optional<Time> orbit_time_;
  std::optional<GyroMark> mark_;

  NavigationFilter trial_;
  Run orbit_run_;
  Time trial_time_ = 0;
  Vector3 trial_fix_m_ = Vector3::Zero();
  Run attitude_run_;
  GyroMark trial_mark_;
};

}  // namespace stationkeep
