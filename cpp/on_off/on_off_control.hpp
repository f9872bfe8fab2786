#pragma once

#include <array>
#include <vector>

#include "core/task.hpp"
#include "messages/states.hpp"
#include "on_off/on_off_solver.hpp"
#include "parts/mode_input.hpp"
#include "parts/thruster_authority.hpp"

namespace stationkeep {

SK_MESSAGE(SolverStatus, "What the on/off solver did in one step.",
           (double, cost, "", "", "(1 - alpha) J1 + alpha J2 of its plan"),
           (double, excess_rad, "rad", "",
            "How far the plan passes the bounds; 0 if it meets them"),
           (Integer, nodes, "", "", "Nodes tried and pulses scored"),
           (Integer, fell_back, "", "", "1 if the plan is that of a shorter horizon, else 0"));

SK_PARAMETERS(
    OnOffControlParameters,
    "Keeps the attitude and its rate inside bounds with on/off thrusters, by model predictive "
    "control (Leomanni et al. 2013, problem 8). Without fresh inputs, or while the rate's standard "
    "deviation is above its bound, it fires nothing. In detumble mode it stops the body, and in "
    "acquire mode it turns the body back from a large error.",
    (Table<3>, inertia_kg_m2, "kg m^2", "body", "The three rows of the inertia matrix",
     any_number()),
    (Table<1>, attitude_thrusters, "", "", "The thrusters to fire", index_into("thrusters")),
    (Table<3>, thruster_levers_m, "m", "body", "Each thruster's torque over its thrust",
     any_number()),
    (Table<1>, thruster_max_thrusts_N, "N", "", "Each thruster's full thrust", positive()),
    (Table<2>, thruster_opposing_pairs, "", "", "Numbers of thrusters that never fire together",
     between(0, kMaxActuators - 1).or_default()),
    (Table<2>, thruster_ganged_pairs, "", "", "Numbers of thrusters that fire only together",
     between(0, kMaxActuators - 1).or_default()),
    (Vector3, angle_bound_rad, "rad", "body", "The bound on the pointing error about each axis",
     positive()),
    (Vector3, rate_bound_rad_s, "rad/s", "body", "The bound on the rate error outside burns",
     positive()),
    (Vector3, burn_rate_bound_rad_s, "rad/s", "body", "The bound on the rate error in burns",
     positive()),
    (Integer, horizon, "", "", "The number of steps that are planned, which is the paper's N + 1",
     between(1, kMaxHorizon).or_default(3).fixed()),
    (double, alpha, "", "",
     "Weight of switchings against propellant. Below horizon / (horizon + 1), valves chatter",
     between(0.0, 1.0).or_default(0.75)),
    (double, angle_share, "", "", "The share of the angle bound that the estimate may use",
     between(0.01, 1.0).or_default(0.93)),
    (double, rate_share, "", "",
     "The share of the rate bound that the estimate may use outside burns",
     between(0.01, 1.0).or_default(0.85)),
    (double, burn_rate_share, "", "",
     "The share of the rate bound that the estimate may use in burns",
     between(0.01, 1.0).or_default(0.93)),
    (double, rate_sigmas, "", "",
     "The margin below the rate bound grows to this many standard deviations of the estimated "
     "rate, up to 0.3 of the bound",
     non_negative().or_default(5.0)),
    (double, angle_yield_share, "", "",
     "The angle bound widens by up to this share to take in an estimate that is already outside",
     between(0.0, 1.0).or_default(0.03)),
    (double, braking_share, "", "",
     "The share of the net braking that the terminal set counts on; 0 for no terminal set",
     between(0.0, 1.0).or_default(0.5)),
    (double, ramp_s, "s", "",
     "Over this time before a burn ends, the rate bound falls to its value outside burns",
     time_span().or_default(80.0)),
    (Integer, longest_pulse_steps, "", "",
     "Outside burns, the pulse planner tries pulses up to this long; 0 for no planner",
     between(0, 64).or_default(0)),
    (Integer, pool_nodes, "", "",
     "The size of the search's pool of nodes, for a horizon above 4. Each takes up to 96 bytes",
     between(1, kMostPoolNodes).or_default(100'000).fixed()),
    (double, max_age_s, "s", "", "Older estimates are ignored", time_span().or_default(2.0)),
    (double, max_target_age_s, "s", "", "An older target is ignored",
     time_span().or_default(600.0)),
    (double, max_slew_rate_rad_s, "rad/s", "",
     "In acquire mode, the greatest rate on each axis at which a large error is closed",
     positive().or_default(2e-4).since(2)),
    (double, ramp_braking_share, "", "",
     "The ramp begins early enough to be followed with this share of the net braking; 0 for "
     "ramp_s alone",
     between(0.0, 1.0).or_default(0.0).since(2)));

class OnOffControlTask final : public TaskWith<OnOffControlParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;
  void stop(Time now) override;

 private:
  [[nodiscard]] Refusal form_inputs();
  [[nodiscard]] Accelerations accelerations() const;
  void follow_gains(const PerActuator& heater_gains);
  /// False if nothing may be fired.
  [[nodiscard]] bool pose_problem(Time now);
  /// On each axis, the deceleration that is left against a motion in the disturbance's direction.
  [[nodiscard]] Vector3 least_net_braking() const;
  void watch_bounds(Time now, Mode mode);
  void set_bounds(const Vector3& rate_sigma_rad_s);
  /// Outside mission mode, has each axis that is far off follow a rate in place of its target.
  void steer_back(Mode mode);
  void yield_angle_bounds(const OnOffGroup& group);
  [[nodiscard]] OnOffSolver::Solution solve();

  Input<AttitudeEstimate> estimate_{*this, "attitude_estimate"};
  Input<TorqueEstimate> torque_{*this, "torque_estimate"};
  Input<AttitudeTarget> target_{*this, "attitude_target"};
  Input<ThrusterState> thrusters_{*this, "thruster_state"};
  Output<ThrustRequest> request_{*this, "thrust_request"};
  Output<SolverStatus> status_{*this, "solver_status"};
  ModeInput mode_{*this};
  ThrusterAuthority authority_{*this};
  Input<FiringGains> firing_{*this, "firing_gains", Role::reads_if_connected};
  EventSource unsure_{*this, "rate_unsure", "Not firing: the rate is not known well enough",
                      Severity::warning};
  EventSource outside_{*this, "outside_bounds", "The estimated pointing error is past its bound",
                       Severity::warning};

  OnOffSolver solver_;
  OnOffProblem problem_;
  Matrix3 inertia_ = Matrix3::Identity();
  Matrix3 inverse_inertia_ = Matrix3::Identity();
  /// Each attitude thruster's number, and that of its input.
  std::vector<std::pair<int, int>> inputs_;
  PerActuator gains_ = PerActuator::Ones();
  Vector3 axis_gains_ = Vector3::Ones();
  double burn_left_s_ = 0.0;
  bool is_outside_ = false;
  bool is_steering_back_ = false;
};

}  // namespace stationkeep
