#pragma once

#include <array>
#include <optional>

#include "core/task.hpp"
#include "geostationary/node_burns.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

SK_PARAMETERS(
    NorthSouthParameters,
    "North/south station-keeping. In each cycle it rests, then plans burns centred on the nodes of "
    "the estimated orbit, as many as its inclination needs. It skips or cancels a burn while the "
    "pointing is poor or unknown. It does not control the longitude.",
    (Table<1>, orbit_thrusters, "", "", "The thrusters to choose from", index_into("thrusters")),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster", between(-1.0, 1.0)),
    (Table<1>, thruster_max_thrusts_N, "N", "", "Each thruster's full thrust", positive()),
    (double, planned_mass_kg, "kg", "", "The mass that is assumed in planning the burns",
     positive()),
    (double, burn_duration_s, "s", "", "The length of every burn", between(1.0, 1e6)),
    (Integer, max_burns, "", "", "The greatest number of burns in one cycle",
     between(0, 1000).or_default(12)),
    (double, cycle_s, "s", "", "The time from one plan to the next",
     between(1.0, 1e9).or_default(604'800.0)),
    (double, rest_s, "s", "",
     "The time before the first plan, from the start of the run or of the task's phase",
     time_span().or_default(86'400.0).fixed()),
    (double, notice_s, "s", "",
     "A burn is requested this long before ignition. It must cover the heaters' warm-up",
     time_span().or_default(300.0)),
    (double, max_pointing_error_rad, "rad", "",
     "A burn is skipped or cancelled while the estimated pointing error is above this",
     positive().or_default(0.002)),
    (double, max_age_s, "s", "", "Older inputs are ignored", time_span().or_default(600.0)));

class NorthSouthTask final : public TaskWith<NorthSouthParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;
  void stop(Time now) override { cancel(now); }
  void take_charge(Time now) override { next_plan_ = now + from_seconds(params().rest_s); }

 private:
  using Forces = std::array<Vector<2>, kMaxActuators>;

  /// Each listed thruster's unit force along the track and the orbit normal, on target.
  [[nodiscard]] Forces forces(const Cartesian& orbit, const AttitudeTarget& target) const;
  void plan(Time now, const Cartesian& orbit, const Forces& forces, const Vector3& earth_axis);
  void book(Time now, const NodeBurns::Node& node, const Forces& forces);
  void cancel(Time now);

  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  Input<AttitudeEstimate> attitude_{*this, "attitude_estimate"};
  Input<AttitudeTarget> target_{*this, "attitude_target"};
  Input<EarthOrientation> earth_{*this, "earth_orientation"};
  Output<BurnRequest> request_{*this, "burn_request"};
  EventSource planned_{*this, "burns_planned", "This cycle has {} burns"};
  EventSource booked_{*this, "burn_booked", "A burn on thruster {thrusters} is booked"};
  EventSource unfit_{*this, "no_thruster_for_node",
                     "A burn was skipped: no thruster acts the right way across the plane",
                     Severity::warning};
  EventSource barred_{*this, "burn_barred", "No burn now: the pointing is poor or unknown",
                      Severity::warning};
  EventSource saturated_{*this, "thrust_saturated",
                         "The inclination needs {} burns, which is more than max_burns",
                         Severity::warning};

  NodeBurns burns_;
  std::optional<double> last_needed_;
  Time next_plan_ = 0;
  Time busy_until_ = 0;
  std::optional<Integer> thruster_;
};

}  // namespace stationkeep
