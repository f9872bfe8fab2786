#pragma once

#include "messages/sensors.hpp"
#include "parts/magnetorquers.hpp"
#include "parts/mode_input.hpp"

namespace stationkeep {

SK_PARAMETERS(
    MagnetorquerManagerParameters,
    "Shares the requested dipole among the healthy magnetorquers, within their limits. A stale or "
    "non-finite request gives no dipole, and nor does standby mode.",
    (Table<3>, magnetorquer_axes, "", "body", "Unit axis of each magnetorquer", between(-1.0, 1.0)),
    (Table<1>, magnetorquer_max_dipoles_A_m2, "A m^2", "", "Each magnetorquer's limit", positive()),
    (double, max_age_s, "s", "",
     "A request is stale once it is this old, and older than three steps of the task that wrote it",
     time_span().or_default(30.0)));

class MagnetorquerManagerTask final : public TaskWith<MagnetorquerManagerParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;
  void stop(Time now) override { command_.publish(now, {}); }

 private:
  [[nodiscard]] Answer mark(const MagnetorquerHealthCommand& command, Time now);

  ModeInput mode_{*this};
  Input<DipoleRequest> request_{*this, "dipole_request"};
  /// The field serves only to say what torque to expect.
  Input<MagneticField> field_{*this, "magnetometer", Role::reads_if_connected};
  Output<MagnetorquerCommand> command_{*this, "magnetorquer_command"};
  Output<ActuatorHealth> health_{*this, "magnetorquer_health", Since{2}};
  CommandHandler<&MagnetorquerManagerTask::mark> marking_{*this, "magnetorquer_health",
                                                          Magnetorquers::kHealthKind};

  Magnetorquers magnetorquers_;
};

}  // namespace stationkeep
