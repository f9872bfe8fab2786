#pragma once

#include "core/task.hpp"
#include "messages/sensors.hpp"

namespace stationkeep {

/// The spacecraft's mass: the gauge's last sound reading, and until there is one, the plan's.
class MassGauge {
 public:
  MassGauge(Task& task, Role role) : reading_(task, "mass", role) {}

  void start(double planned_kg) { mass_kg_ = planned_kg; }
  void read() {
    const auto* reading = reading_.latest();
    if (reading != nullptr && reading->mass_kg > 0.0) mass_kg_ = reading->mass_kg;
  }
  [[nodiscard]] double kg() const { return mass_kg_; }

 private:
  Input<MassReading> reading_;
  double mass_kg_ = 0.0;
};

}  // namespace stationkeep
