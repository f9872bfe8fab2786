#pragma once

#include <algorithm>
#include <limits>

#include "keeping/acceleration_limits.hpp"
#include "parts/actuator_tables.hpp"
#include "parts/mass_gauge.hpp"

namespace stationkeep {

/// The ports of a law that drives one thruster along body +X.
class ForwardThrust {
 public:
  explicit ForwardThrust(Task& task, Role gauge = Role::reads)
      : mass_(task, gauge), request_(task, "thrust_request") {}

  /// Takes the thruster's data sheet from a task's parameters. The table of full thrusts may be
  /// empty, and so may those of the times, which not every task has.
  template <class Parameters>
  [[nodiscard]] Refusal configure(const Parameters& p) {
    if (auto refusal = check_thruster(p.thruster, p.thruster_directions)) return refusal;
    if (auto refusal = check_counts(
            "thruster", {p.thruster_directions.rows(), p.thruster_min_thrusts_N.rows()})) {
      return refusal;
    }
    thruster_ = static_cast<int>(p.thruster);
    if (p.thruster_directions[thruster_].x() < kAlignedCosine) {
      return "its thruster must thrust along body +X";
    }
    min_thrust_N_ = p.thruster_min_thrusts_N[thruster_];
    if (thruster_ < p.thruster_max_thrusts_N.rows()) {
      max_thrust_N_ = p.thruster_max_thrusts_N[thruster_];
    }
    if (min_thrust_N_ > max_thrust_N_)
      return "its thruster's least thrust is above its full thrust";
    if constexpr (requires { p.thruster_min_on_times_s; }) {
      limits_.min_on_time_s = value_or_zero(p.thruster_min_on_times_s, p.thruster);
      limits_.start_up_time_s = value_or_zero(p.thruster_start_up_times_s, p.thruster);
      limits_.min_off_time_s = value_or_zero(p.thruster_min_off_times_s, p.thruster);
    }
    mass_.start(p.planned_mass_kg);
    return {};
  }

  /// Reads the gauge, which `limits` then uses.
  [[nodiscard]] double mass_kg() {
    mass_.read();
    return mass_.kg();
  }

  [[nodiscard]] double min_thrust_N() const { return min_thrust_N_; }
  /// Infinite if the data sheet does not say.
  [[nodiscard]] double max_thrust_N() const { return max_thrust_N_; }

  [[nodiscard]] AccelerationLimits limits() const {
    AccelerationLimits limits = limits_;
    limits.min_m_s2 = min_thrust_N_ / mass_.kg();
    limits.max_m_s2 = max_thrust_N_ / mass_.kg();
    return limits;
  }

  /// Zero switches the thruster off.
  void request(Time now, double thrust_N) {
    ThrustRequest request;
    request.thrust_N[thruster_] = thrust_N;
    request_.publish(now, request);
  }

  /// The thruster idles at its least thrust instead of going out and igniting again.
  void request_continuous(Time now, double thrust_N) {
    request(now, std::max(thrust_N, min_thrust_N_));
  }

 private:
  MassGauge mass_;
  Output<ThrustRequest> request_;
  int thruster_ = 0;
  double min_thrust_N_ = 0.0;
  double max_thrust_N_ = std::numeric_limits<double>::infinity();
  AccelerationLimits limits_;
};

}  // namespace stationkeep
