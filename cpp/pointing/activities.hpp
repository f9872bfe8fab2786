#pragma once

#include <optional>

#include "messages/activities.hpp"
#include "messages/power.hpp"
#include "parts/mode_input.hpp"
#include "parts/wheel_envelope.hpp"
#include "pointing/schedule.hpp"
#include "pointing/sky_inputs.hpp"
#include "pointing/slew_planner.hpp"

namespace stationkeep {

SK_PARAMETERS(
    ActivitiesParameters,
    "Flies the first of its activities whose conditions hold. It points by two vectors, and slews "
    "within the wheels' torque and momentum and outside the keep-out cones. With no activity to "
    "fly, it holds the attitude in the orbit's frame.",
    (Table<14>, activity_aims, "", "",
     "For each activity, from the highest priority: a body axis, its target and a direction, and "
     "then the same for the second axis. A target is 0 none, 1 the Sun, 2 the nadir, 3 the "
     "direction in the Frenet frame, 4 a site, 5 the direction in GCRF, 6 the other spacecraft, or "
     "7 where the guidance attitude has that axis",
     any_number()),
    (Table<9>, activity_conditions, "", "",
     "For each activity: 0 plain, 1 burn or 2 image; the least elevations of the spacecraft and of "
     "the Sun at a site, in radians; 1 in sunlight, -1 in eclipse or 0; the least and the greatest "
     "state of charge; the tolerance in radians; the dwell in seconds; and a bit for each of its "
     "phases, or 0 for all",
     any_number()),
    (Table<4>, activity_sites, "", "",
     "Each site's activity from 0, its latitude and longitude in radians, and its height in metres",
     any_number().or_default()),
    (Table<6>, keep_out_cones, "", "",
     "Each cone's body axis; 0 for the Sun, 1 for the Earth's limb or 2 for the Moon; its angle in "
     "radians; and 1 if it is hard, or 0 if it may give way",
     any_number().or_default()),
    (double, max_slew_rate_rad_s, "rad/s", "", "The limit on the target's inertial rate",
     between(1e-5, 1.0)),
    (double, max_slew_acceleration_rad_s2, "rad/s^2", "", "The limit on the target's acceleration",
     between(1e-9, 10.0)),
    (double, settle_s, "s", "", "How long before a pass the body starts to follow the site",
     between(0.0, 1e4)),
    (double, keep_out_margin_rad, "rad", "", "Goals stay this far outside each cone",
     between(0.0, 0.5).or_default(0.09)),
    (double, charge_hysteresis, "", "",
     "An activity starts only this far above its least charge, and ends this far above its "
     "greatest",
     between(0.0, 1.0).or_default(0.1)),
    (Table<3>, inertia_kg_m2, "kg m^2", "body", "The three rows of the inertia matrix",
     any_number()),
    SK_WHEEL_ENVELOPE, SK_IDEAL_ATTITUDE(0),
    (double, max_link_age_s, "s", "", "An older orbit of the other spacecraft is not used",
     time_span().or_default(600.0)),
    (double, max_age_s, "s", "",
     "Older inputs are ignored, unless their task has missed fewer than three steps",
     time_span().or_default(30.0)));

class ActivitiesTask final : public TaskWith<ActivitiesParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;
  void stop(Time now) override { pause(now); }

 private:
  [[nodiscard]] Refusal check_ports();
  void pause(Time now);
  void begin(const Sky& sky, const AttitudeEstimate* estimate);
  /// Brings each activity's targets and readiness up to date.
  void prepare(const Sky& sky);
  void review(const Sky& sky);
  void take_up(const ActivitySchedule::Choice& choice, const Sky& sky);
  void plan(const Sky& sky);
  void watch_cones(const Sky& sky);
  void check_course(const Sky& sky);
  void judge(const Sky& sky, Mode mode, const AttitudeEstimate* estimate);
  void publish(Time now);
  [[nodiscard]] ActivitySchedule::Outlook outlook() const;
  [[nodiscard]] SlewPlanner::Problem problem(const Sky& sky) const;
  [[nodiscard]] bool is_burning() { return choice_.activity >= 0 && choice_.activity == burn_; }

  ModeInput mode_{*this};
  SkyInputs skies_{*this};
  Input<AttitudeEstimate> estimate_{*this, "attitude_estimate", Role::reads_if_connected};
  Input<AttitudeTarget> guidance_{*this, "guidance_attitude", Role::reads_if_connected};
  Input<PowerStatus> power_{*this, "power_status", Role::reads_if_connected};
  Input<MissionPhase> phase_{*this, "mission_phase", Role::reads_if_connected};
  Input<BurnNeed> need_input_{*this, "burn_need", Role::reads_if_connected};
  WheelEnvelope wheels_{*this};
  Output<AttitudeTarget> target_{*this, "attitude_target"};
  Output<TargetAcceleration> acceleration_{*this, "target_acceleration"};
  Output<ActivityStatus> status_{*this, "activity_status"};
  Output<BurnWindow> window_{*this, "burn_window"};
  EventSource started_{*this, "activity_started", "Turning to {activities}"};
  EventSource site_chosen_{*this, "site_chosen", "The site is {activity_sites}"};
  EventSource idle_{*this, "no_activity", "No activity is flown"};
  EventSource shut_{*this, "activity_kept_out", "A keep-out cone bars {activities} at present"};
  EventSource always_shut_{
      *this, "activity_never_clear",
      "A keep-out cone has barred {activities} for as long as an orbit, without a turn on target",
      Severity::warning};
  EventSource inside_{*this, "inside_keep_out",
                      "The target attitude has gone {} rad into a keep-out cone",
                      Severity::warning};
  EventSource too_fast_{*this, "target_too_fast",
                        "The target of {activities} moves faster than the body may turn",
                        Severity::warning};
  EventSource missed_{*this, "site_missed",
                      "The body was not on {activity_sites} for the whole of its dwell",
                      Severity::warning};
  EventSource uncertain_{*this, "attitude_too_uncertain",
                         "The attitude is not known well enough for {activities}",
                         Severity::warning};

  ActivitySchedule schedule_;
  KeepOut cones_;
  SkyForecast forecast_;
  SlewPlanner planner_;
  Matrix3 inertia_ = Matrix3::Identity();
  SlewLimits limits_;
  /// The number of the activity that burns, or -1.
  int burn_ = -1;

  /// The time of the course, unless the task has paused.
  std::optional<Time> time_;
  Course course_;
  ActivitySchedule::Choice choice_;
  BurnNeed need_{-1};
  /// The request for which the burn activity is aimed.
  Integer served_request_ = -1;
  Time next_review_ = 0;
  Time next_check_ = 0;
  int last_shut_ = -1;
  double burn_free_s_ = 0.0;
  bool is_on_target_ = false;
  /// For the present choice: how long its conditions have held, and the longest stay on target.
  double offered_s_ = 0.0;
  double stay_s_ = 0.0;
  double longest_stay_s_ = 0.0;
  /// Whether the target attitude has been outside the hard cones since the task began to point.
  bool has_been_clear_ = false;
};

}  // namespace stationkeep
