#pragma once

#include <algorithm>

#include "actuators/layout.hpp"
#include "navigation/mass_gauge.hpp"

namespace stationkeep {

/// The ports of a law that throttles one thruster along body +X.
class ForwardThrust {
 public:
  explicit ForwardThrust(Task& task) : mass_(task, Role::reads), request_(task, "thrust_request") {}

  [[nodiscard]] Refusal configure(Integer thruster, const Table<3>& directions,
                                  const Table<1>& min_thrusts_N, double planned_mass_kg) {
    if (auto refusal = check_thruster(thruster, directions)) return refusal;
    if (auto refusal = check_counts("thruster", {directions.rows(), min_thrusts_N.rows()})) {
      return refusal;
    }
    thruster_ = static_cast<int>(thruster);
    if (directions[thruster_].x() < kAlignedCosine) return "its thruster must push along body +X";
    min_thrust_N_ = min_thrusts_N[thruster_];
    mass_.start(planned_mass_kg);
    return {};
  }

  [[nodiscard]] double mass_kg() {
    mass_.read();
    return mass_.kg();
  }

  /// The thruster idles at its least thrust instead of going out and igniting again.
  void request(Time now, double thrust_N) {
    ThrustRequest request;
    request.thrust_N[thruster_] = std::max(thrust_N, min_thrust_N_);
    request_.publish(now, request);
  }

 private:
  MassGauge mass_;
  Output<ThrustRequest> request_;
  int thruster_ = 0;
  double min_thrust_N_ = 0.0;
};

}  // namespace stationkeep
