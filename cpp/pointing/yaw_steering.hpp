#pragma once

#include "messages/states.hpp"
#include "parts/element_inputs.hpp"

namespace stationkeep {

/// Yaws the body so that a forward thruster also works across the track.
///
/// Only a force that varies once in the orbit turns its plane. So the yaw is the part of one
/// inertial vector, the lean, that lies along the radius. Smoothing and limiting that vector
/// neither delays the yaw nor puts corners in it.
class YawSteeringLaw {
 public:
  struct Settings {
    double max_yaw_rad = 0.0;
    double max_feedback_rad = 0.0;
    double full_feedback_m = 0.0;
    double smoothing_s = 0.0;
  };

  /// `plane_error_m` is that of `plane_error`, or zero if it is unknown.
  AttitudeTarget update(const Settings& settings, const Cartesian& orbit,
                        const Vector3& plane_error_m, double interval_s);

 private:
  Vector3 lean_rad_ = Vector3::Zero();
};

SK_PARAMETERS(
    YawSteeringParameters,
    "Takes the place of `reference_attitude`. It yaws body X into the wind of the rotating "
    "atmosphere, so that thrust also cancels the cross-track drag, and yaws further to hold the "
    "inclination and the node. The body leaves the Frenet frame by up to max_yaw_rad.",
    (double, max_yaw_rad, "rad", "", "Limit on the whole yaw; 0 for no steering",
     between(0.0, 0.5)),
    (double, max_feedback_rad, "rad", "",
     "Limit on the part of the yaw that corrects the orbit's plane", between(0.0, 0.5)),
    (double, full_feedback_m, "m", "",
     "The cross-track error at which the yaw for the plane reaches its limit", positive()),
    (double, smoothing_s, "s", "", "Time constant with which the yaw's amplitude and phase change",
     time_span().or_default(600.0)),
    (double, max_age_s, "s", "", "Older elements are ignored", time_span().or_default(30.0)));

class YawSteeringTask final : public TaskWith<YawSteeringParameters> {
 public:
  void step(Time now) override;

 private:
  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  ElementInputs elements_{*this};
  Output<AttitudeTarget> target_{*this, "attitude_target"};

  YawSteeringLaw law_;
};

}  // namespace stationkeep
