// A user's task in C++: the same law as Damper in tasks.py.
#include "interface/task_library.hpp"

namespace stationkeep {

SK_PARAMETERS(DamperParameters, "A torque against the gyro's rate.",
              (double, gain_N_m_s, "N m s", "", "Torque for each rad/s", non_negative()));

class Damper final : public TaskWith<DamperParameters> {
 public:
  void step(Time now) override {
    if (const auto* gyro = gyro_.fresh(now, 5.0)) {
      WheelCommand command{};
      command.torque_N_m[0] = params().gain_N_m_s * gyro->rate_rad_s.z();
      command_.publish(now, command);
    }
  }

 private:
  Input<GyroRate> gyro_{*this, "gyro"};
  Output<WheelCommand> command_{*this, "wheel_command"};
};

}  // namespace stationkeep

SK_TASK_LIBRARY(stationkeep::type_named<stationkeep::Damper>("damper"))
