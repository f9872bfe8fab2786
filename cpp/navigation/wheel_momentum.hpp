#pragma once

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

SK_PARAMETERS(WheelMomentumParameters, "Sums the wheels' momentum from their tachometers.",
              (Table<3>, wheel_axes, "", "body", "Unit spin axis of each wheel",
               between(-1.0, 1.0)),
              (Table<1>, wheel_inertias_kg_m2, "kg m^2", "", "Each rotor's inertia", positive()));

class WheelMomentumTask final : public TaskWith<WheelMomentumParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  Input<WheelSpeeds> speeds_{*this, "wheel_speeds"};
  Output<WheelMomentum> momentum_{*this, "wheel_momentum"};
};

}  // namespace stationkeep
