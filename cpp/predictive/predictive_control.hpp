#pragma once

#include <array>
#include <optional>

#include "astro/gravity.hpp"
#include "core/task.hpp"
#include "messages/activities.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"
#include "parts/mass_gauge.hpp"
#include "parts/orbit_watch.hpp"
#include "predictive/difference_trends.hpp"
#include "predictive/predictive_law.hpp"

namespace stationkeep {

SK_NOTICE(BookedBurn,
          "A burn. It is sent when the burn is booked, each time that it is resized, and when it "
          "is frozen.",
          (Integer, number, "", "",
           "The burn's number, from 0. The latest message with a number replaces the earlier ones"),
          (Integer, start_ns, "ns", "TAI", "The time of ignition, which never changes"),
          (double, duration_s, "s", "", "Length; 0 for a date that is left unused"),
          (double, along_m_s, "m/s", "", "Delta-v along the velocity"),
          (double, across_m_s, "m/s", "", "Delta-v along the orbit normal"),
          (Integer, is_frozen, "", "", "1 once nothing about it can change"));

SK_NOTICE(NodeReport, "The errors from the guidance orbit at an ascending node, times its radius.",
          (double, phase_m, "m", "", "The measured error of the mean argument of latitude"),
          (double, node_m, "m", "", "The error of the ascending node"),
          (Vector<2>, swing_m, "m", "", "Twice the error of the eccentricity vector"),
          (double, rate_m_s, "m/s", "", "The phase error's fitted or filtered rate"),
          (double, acceleration_m_s2, "m/s^2", "",
           "The phase error's acceleration, which is three times the drag's deceleration"),
          (Integer, predicted_ns, "ns", "TAI",
           "The time for which predicted_m holds, or 0 if there is no prediction"),
          (double, predicted_m, "m", "",
           "The along-track error that is predicted for predicted_ns, with the booked burns"),
          (Vector3, position_m, "m", "GCRF", "The estimated position at this message's time"),
          (Vector3, velocity_m_s, "m/s", "GCRF", "The estimated velocity at this message's time"),
          (double, mass_kg, "kg", "", "The mass at this message's time"));

SK_NOTICE(NodePlan, "The slow errors' trends at an ascending node, and the crossings it predicts.",
          (double, node_rate_m_s, "m/s", "", "The rate of the node error; 0 without a trend"),
          (double, node_acceleration_m_s2, "m/s^2", "",
           "The acceleration of the node error; 0 without a trend"),
          (Vector<2>, swing_rate_m_s, "m/s", "",
           "The rate of twice the error of the eccentricity vector; 0 without a trend"),
          (Integer, phase_crossing_ns, "ns", "TAI",
           "When the phase error leaves its box after the horizon; 0 if that is beyond the known "
           "slots, or if burns have regular dates"),
          (Integer, node_crossing_ns, "ns", "TAI",
           "When the node error reaches its limit after the horizon; 0 if that is beyond the known "
           "slots, or if an inclination burn is booked already"),
          (Integer, burn_kind, "", "",
           "The kind of burn that the first crossing chose: 1 along the track, 2 inclination, and "
           "0 if none was chosen"));

SK_PARAMETERS(
    PredictiveControlParameters,
    "Keeps a repeating orbit with burns that are booked some orbits ahead, in slots that come as "
    "commands (Thomassin et al.). It plans at each ascending node, and takes the body to point "
    "along the velocity and the orbit normal.",
    (Table<6>, reference_nodes, "s, rad, m, m/s, m/s, rad", "TIRS",
     "At each node: time in the cycle, longitude, radius, speeds along and across it, inclination",
     any_number()),
    (double, reference_cycle_s, "s", "", "The time after which the ground track repeats",
     between(1.0, 1e8).fixed()),
    (double, reference_origin_s, "s", "TAI", "The start of one repeat cycle, from 2000-01-01",
     between(-4e9, 4e9).fixed()),
    (Integer, gravity_degree, "", "",
     "Degree and order of the field that propagates an estimate back to its node",
     between(0, 70).or_default(24).fixed()),
    (Table<2>, gravity_coefficients, "", "ITRF",
     "Normalised C and S, for each order of each degree from 0 up", any_number()),
    (Table<3>, thruster_directions, "", "body",
     "Unit force of each thruster. It needs one along each of +X, -X, +Y and -Y",
     between(-1.0, 1.0)),
    (Table<1>, thruster_max_thrusts_N, "N", "", "Each thruster's full thrust", positive()),
    (double, planned_mass_kg, "kg", "", "The mass that is assumed until the gauge has been read",
     positive().fixed()),
    (Integer, horizon_orbits, "", "", "A burn is booked at least this far ahead", between(0, 48)),
    (Integer, frozen_orbits, "", "",
     "An in-plane burn's size is frozen this many orbits ahead. If that is below horizon_orbits, "
     "the size may change after the burn is booked",
     between(0, 48).or_default(48)),
    (double, adjustment_m_s, "m/s", "",
     "The most by which a burn's size may change after it is booked",
     non_negative().or_default(0.1)),
    (double, date_every_orbits, "", "",
     "A burn's date is booked about this often, instead of when the box is about to be left; 0 for "
     "the published law",
     between(0.0, 1000.0).or_default(0.0)),
    (double, recentre_orbits, "", "",
     "A burn on a regular date aims to reach the centre of the box this long afterwards",
     positive().or_default(5.0)),
    (Integer, fit_nodes, "", "",
     "The number of ascending nodes to which the phase error's parabola is fitted",
     between(4, 128).or_default(8)),
    (Integer, drag_filter, "", "",
     "1 estimates the phase error's trend by a Kalman filter, and 0 by the fitted parabola",
     between(0, 1).or_default(0)),
    (double, node_noise_m, "m", "",
     "The standard deviation that the filter assumes for a measured phase error",
     positive().or_default(3.0)),
    (double, steady_drag_share, "", "",
     "The filter's random walk of the lasting drag in each orbit, as a share of the drag",
     non_negative().or_default(0.015)),
    (double, passing_drag_share, "", "",
     "The filter's random walk of the part of the drag that dies away, as a share of the drag",
     non_negative().or_default(0.02)),
    (double, passing_drag_s, "s", "", "Time constant of the part of the drag that dies away",
     between(1.0, 1e7).or_default(43'200.0)),
    (double, burn_relative_sigma, "", "",
     "Standard deviation of a burn's delta-v, as a share of its size",
     non_negative().or_default(0.02)),
    (double, half_width_m, "m", "",
     "Half-width of the along-track box, before eq. 11 narrows it for the eccentricity",
     positive().or_default(1000.0)),
    (double, least_half_width_m, "m", "",
     "The least half-width after eq. 11. A narrower box leaves too few slots for correcting the "
     "eccentricity",
     positive().or_default(400.0)),
    (double, brake_below_m, "m", "",
     "A braking burn is booked only if the phase error is predicted to fall this far behind the "
     "box",
     non_negative().or_default(1000.0)),
    (double, swing_limit_m, "m", "",
     "When the eccentricity error causes a larger along-track oscillation, slots are chosen to "
     "correct it",
     non_negative().or_default(300.0)),
    (double, least_burn_m_s, "m/s", "", "An in-plane burn that is smaller than this is cancelled",
     positive().or_default(0.005)),
    (double, most_burn_m_s, "m/s", "", "An in-plane burn is limited to this delta-v",
     positive().or_default(0.5)),
    (double, node_fit_s, "s", "", "The node error's parabola is fitted over this long",
     between(1e5, 1e8).or_default(2'358'720.0).fixed()),
    (double, node_trigger_m, "m", "",
     "An inclination burn is booked before the node error reaches this",
     positive().or_default(650.0)),
    (double, node_aim_m, "m", "",
     "An inclination burn aims for the node error to turn back at this distance on the other side",
     non_negative().or_default(200.0)),
    (double, node_brake_m, "m", "",
     "On that other side, a further burn keeps the node error within this",
     positive().or_default(800.0)),
    (double, least_tilt_m_s, "m/s", "",
     "An inclination burn that is smaller than this is cancelled", positive().or_default(0.05)),
    (double, most_tilt_m_s, "m/s", "", "An inclination burn is limited to this delta-v",
     positive().or_default(2.0)),
    (double, prediction_s, "s", "", "Each report predicts about this far ahead, in whole orbits",
     between(1.0, 1e6).or_default(90'000.0)),
    (double, max_position_sigma_m, "m", "",
     "A node is not measured if the position's standard deviation is above this",
     positive().or_default(10.0)),
    (Integer, trend_nodes, "", "",
     "The number of ascending nodes, at least 4, to which the eccentricity error's line is fitted. "
     "The box and the prediction then follow the trends of the eccentricity and node errors; 0 "
     "holds both at their measured values",
     between(0, 128).or_default(0).since(2)),
    (Integer, first_crossing, "", "",
     "1 lets the first predicted crossing choose the one kind of burn that a node may book, and 0 "
     "plans the two kinds independently. It has no effect if date_every_orbits is above 0",
     between(0, 1).or_default(0).since(2)));

SK_COMMAND(OfferSlotsCommand,
           "Gives up to four spans of time, in order, in which a burn is allowed.",
           (Integer, from_ns, "ns", "TAI", "The time from which the slots count", any_number()),
           (List<2>, slots_s, "s", "", "Each slot's start and end", any_number()));

class PredictiveControlTask final : public TaskWith<PredictiveControlParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  using Earth = Stamped<EarthOrientation>;

  [[nodiscard]] Answer take_slots(const OfferSlotsCommand& command, Time now);
  void drop_past_slots(Time now) {
    law_.slots.erase_if([&](const Slot& slot) { return slot.start_s <= seconds(now); });
  }
  void take_node(Time now, const Stamped<OrbitState>& estimate, const Earth& earth);
  void retire_burns(double estimate_s);
  void plan(Time now, Time estimated_at, const Outlook& outlook);
  void send_burns(Time now);
  [[nodiscard]] int thruster_for(bool is_across, double delta_v_m_s) const {
    return thrusters_[(is_across ? 2U : 0U) + (delta_v_m_s < 0.0 ? 1U : 0U)];
  }
  [[nodiscard]] double seconds(Time time) const { return to_seconds(time - epoch_); }

  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  Input<EarthOrientation> earth_{*this, "earth_orientation"};
  MassGauge mass_{*this, Role::reads_if_connected};
  Input<ThrustAvailability> availability_{*this, "thrust_availability", Role::reads_if_connected};
  Output<BurnRequest> request_{*this, "burn_request"};
  Output<BookedBurn> booked_{*this, "booked_burn"};
  Output<NodeReport> report_{*this, "node_report"};
  Output<NodePlan> plan_{*this, "node_plan", Since{2}};
  CommandHandler<&PredictiveControlTask::take_slots> offering_{*this, "offer_slots", 10};
  EventSource unmeasured_{*this, "node_unmeasured",
                          "Nodes are not measured: the position's deviation is {} m",
                          Severity::warning};
  EventSource no_slots_{*this, "no_slots", "No slot is known beyond the horizon",
                        Severity::warning};
  EventSource lapsed_{*this, "burn_lapsed", "Burn {} was not fired: its time had passed",
                      Severity::warning};
  GrowthWatch growth_watch_{*this};
  EventSource no_node_slot_{*this, "no_node_slot",
                            "The node error is {} m, and no known slot allows an inclination burn",
                            Severity::warning};
  Integer nodes_passed_ = 0;

  ReferenceNodes nodes_;
  GravityField field_;
  DifferenceTrends trends_;
  PredictiveLaw law_;
  /// Along +X, -X, +Y and -Y.
  std::array<int, 4> thrusters_{};
  /// From which the law counts its seconds.
  Time epoch_ = 0;
  bool was_south_ = false;
};

}  // namespace stationkeep
