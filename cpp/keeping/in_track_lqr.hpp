#pragma once

#include "keeping/forward_thrust.hpp"
#include "keeping/pulse_modulator.hpp"
#include "parts/element_inputs.hpp"
#include "parts/orbit_watch.hpp"

namespace stationkeep {

SK_PARAMETERS(
    InTrackLqrParameters,
    "Cancels the estimated drag with forward thrust, and holds the semi-major axis, the phase and "
    "the eccentricity by linear feedback. With pulses_per_orbit, it pulses the thruster when the "
    "drag is below the least thrust. Without mean elements it only cancels the drag.",
    (Integer, thruster, "", "", "The thruster whose force is along body +X",
     index_into("thrusters")),
    (Vector<4>, gains_per_s2, "1/s^2", "",
     "The feedback gains K, as `sil.design.InTrackDesign` gives them", between(-1.0, 1.0)),
    (double, linear_phase_m, "m", "",
     "Beyond this phase error, the feedback grows only as the error's square root",
     positive().or_default(100.0)),
    (double, planned_mass_kg, "kg", "", "The mass until the gauge has given one",
     positive().fixed()),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster", between(-1.0, 1.0)),
    (Table<1>, thruster_min_thrusts_N, "N", "", "Each thruster's least thrust", non_negative()),
    (double, max_age_s, "s", "", "Older estimates are ignored", time_span().or_default(30.0)),
    SK_MAX_THRUSTS, SK_MIN_ON_TIMES, SK_START_UP_TIMES, SK_MIN_OFF_TIMES,
    (double, pulses_per_orbit, "", "",
     "The greatest mean number of ignitions in an orbit. With 0, the thruster is never switched "
     "off, and idles at its least thrust",
     between(0.0, 100.0).or_default(0.0).since(2)),
    SK_WARNING_ERROR(1000.0));

class InTrackLqrTask final : public TaskWith<InTrackLqrParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  ElementInputs elements_{*this};
  Input<DragEstimate> drag_{*this, "drag_estimate"};
  ForwardThrust forward_{*this};
  ThrustWatch thrust_watch_{*this};
  GrowthWatch growth_watch_{*this};

  PulseModulator modulator_;
  OrbitAverage mean_drag_N_;
  /// Of the reference. Until there is one, that of any low orbit will do.
  double orbit_rate_rad_s_ = 1.1e-3;
};

}  // namespace stationkeep
