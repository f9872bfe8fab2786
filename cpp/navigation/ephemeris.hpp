#pragma once

#include <optional>

#include "astro/earth.hpp"
#include "messages/states.hpp"
#include "navigation/commanded_thrust.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

/// Motion under J2, the Sun and the Moon, which are the large forces on a high orbit.
[[nodiscard]] Cartesian coast_high(Cartesian state, Time from, Time to, const Vector3& earth_axis);

SK_PARAMETERS(
    EphemerisParameters,
    "Carries the ground's latest orbit determination forward, with J2, the Sun, the Moon and the "
    "commanded burns. It replaces GPS on a high orbit.",
    (Table<1>, burn_thrusters, "", "", "Thrusters whose commands it models",
     index_into("thrusters").or_default()),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster",
     between(-1.0, 1.0).or_default()),
    (double, acceleration_sigma_m_s2, "m/s^2", "",
     "Of the forces left out; it sets the published deviations", non_negative().or_default(1e-7)),
    (double, max_upload_age_s, "s", "", "A longer wait for an upload is an event",
     time_span().or_default(172'800.0)),
    (Integer, queue_depth, "", "", "Thruster commands that can wait between two steps",
     between(1, 100'000).or_default(64).fixed()),
    SK_START_UP_TIMES);

class EphemerisTask final : public TaskWith<EphemerisParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  Queue<OrbitState> uploads_{*this, "orbit_upload"};
  Input<EarthOrientation> earth_{*this, "earth_orientation"};
  Input<AttitudeEstimate> attitude_{*this, "attitude_estimate"};
  CommandedThrust thrust_{*this};
  Output<OrbitState> orbit_{*this, "orbit_estimate"};
  EventSource impossible_{*this, "impossible_upload",
                          "Ignoring an orbit that is underground, or whose time is {} s from now",
                          Severity::warning};

  std::optional<Stamped<OrbitState>> upload_;
  Cartesian state_{Vector3::Zero(), Vector3::Zero()};
  Time time_ = 0;
};

}  // namespace stationkeep
