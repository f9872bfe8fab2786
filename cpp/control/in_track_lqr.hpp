#pragma once

#include "control/element_inputs.hpp"
#include "control/forward_thrust.hpp"

namespace stationkeep {

/// The acceleration along the track, beyond that which cancels the drag. Beyond
/// `linear_phase_m` a phase error counts as its square root. That is the curve of steady braking,
/// so a long return does not build up a drift that the thruster cannot stop.
[[nodiscard]] double in_track_feedback(const Vector<4>& gains_per_s2, Vector<4> error_m,
                                       double linear_phase_m);

SK_PARAMETERS(
    InTrackLqrParameters,
    "Cancels the estimated drag with continuous forward thrust, and holds axis, phase and "
    "eccentricity by linear feedback. Without elements it only cancels the drag.",
    (Integer, thruster, "", "", "The thruster that pushes along body X", index_into("thrusters")),
    (Vector<4>, gains_per_s2, "1/s^2", "", "K, as `sil.design.InTrackDesign` gives it",
     between(-1.0, 1.0)),
    (double, linear_phase_m, "m", "", "A larger phase error counts as its square root",
     positive().or_default(100.0)),
    (double, planned_mass_kg, "kg", "", "The mass until the gauge has given one",
     positive().fixed()),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster", between(-1.0, 1.0)),
    (Table<1>, thruster_min_thrusts_N, "N", "", "Each thruster's least thrust", non_negative()),
    (double, max_age_s, "s", "", "Older estimates are ignored", time_span().or_default(30.0)));

class InTrackLqrTask final : public TaskWith<InTrackLqrParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  ElementInputs elements_{*this};
  Input<DragEstimate> drag_{*this, "drag_estimate"};
  ForwardThrust forward_{*this};
};

}  // namespace stationkeep
