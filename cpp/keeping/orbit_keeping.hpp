#pragma once

#include <optional>

#include "keeping/forward_thrust.hpp"
#include "keeping/orbit_keeping_law.hpp"
#include "messages/activities.hpp"
#include "parts/element_inputs.hpp"
#include "parts/orbit_watch.hpp"

namespace stationkeep {

SK_PARAMETERS(
    OrbitKeepingParameters,
    "Keeps the spacecraft in a box along the track of the reference orbit, against the drag, and "
    "holds the eccentricity with the same thrust. It serves throttled and on/off thrusters, uses "
    "the box to save ignitions, and has no gains. Behind a `burn_gate`, it allows for the slew, "
    "the battery and the other activities. It does not control the orbit's plane.",
    (Integer, thruster, "", "", "The thruster whose force is along body +X",
     index_into("thrusters")),
    (double, box_m, "m", "", "Half-width of the box along the track", between(1.0, 1e6)),
    (double, planned_mass_kg, "kg", "", "The mass until the gauge has given one",
     positive().fixed()),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster", between(-1.0, 1.0)),
    (Table<1>, thruster_min_thrusts_N, "N", "", "Each thruster's least thrust", positive()),
    (Table<1>, thruster_max_thrusts_N, "N", "", "Each thruster's full thrust", positive()),
    SK_MIN_ON_TIMES, SK_START_UP_TIMES, SK_MIN_OFF_TIMES,
    (double, max_age_s, "s", "", "Older estimates are ignored", time_span().or_default(30.0)));

class OrbitKeepingTask final : public TaskWith<OrbitKeepingParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;
  void take_charge(Time now) override;

 private:
  void warn(Time now, const OrbitKeepingLaw::Inputs& inputs, double mass_kg);

  ElementInputs elements_{*this};
  Input<DragEstimate> drag_{*this, "drag_estimate"};
  Input<ThrusterState> thrusters_{*this, "thruster_state", Role::reads_if_connected};
  Input<ThrustAvailability> availability_{*this, "thrust_availability", Role::reads_if_connected};
  ForwardThrust forward_{*this, Role::reads_if_connected};
  ThrustWatch thrust_watch_{*this};
  GrowthWatch growth_watch_{*this};
  EventSource outside_{*this, "outside_box", "The spacecraft is outside its box, at {} m",
                       Severity::warning};
  EventSource blind_{
      *this, "no_estimate",
      "The orbit is not kept: there has been no estimate of it and its drag for {} s",
      Severity::warning};

  OrbitKeepingLaw law_;
  Time started_ = 0;
  Time last_guided_ = 0;
  /// When the spacecraft was last outside the box.
  std::optional<Time> outside_at_;
};

}  // namespace stationkeep
