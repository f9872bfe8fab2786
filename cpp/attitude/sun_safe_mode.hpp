#pragma once

#include <cstdint>
#include <optional>

#include "attitude/sun_sensors.hpp"
#include "attitude/vector_observer.hpp"
#include "messages/actuators.hpp"
#include "parts/mode_input.hpp"
#include "parts/shared_parameters.hpp"
#include "parts/wheel_envelope.hpp"

namespace stationkeep {

SK_PARAMETERS(
    SunSafeModeParameters,
    "Turns the solar cells to the Sun with Sun sensors, a magnetometer and magnetorquers, and with "
    "the wheels if they work. It needs no gyro, star tracker or orbit. It is in charge in safe "
    "mode, in detumble mode, and in acquire mode while there is no attitude estimate or target. "
    "Without wheels it spins the body about the Sun line.",
    (Vector3, sun_axis, "", "body", "The body axis that is to face the Sun", any_number().fixed()),
    (Table<3>, inertia_kg_m2, "kg m^2", "body", "The three rows of the inertia matrix",
     any_number()),
    (Table<3>, sun_sensor_normals, "", "body",
     "The normal of each photodiode of the coarse Sun sensor; zeros for one that moves",
     between(-1.0, 1.0).or_default()),
    SK_WHEEL_ENVELOPE,
    (double, observer_rad_s, "rad/s", "", "The frequency of the rate observer's poles", positive()),
    (double, bandwidth_rad_s, "rad/s", "", "The natural frequency of the loop with wheels",
     positive()),
    (double, max_slew_rate_rad_s, "rad/s", "", "The rate at which the wheels turn it to the Sun",
     positive()),
    (double, spin_rate_rad_s, "rad/s", "", "The spin about the Sun line without wheels",
     positive()),
    (double, gain_per_s, "1/s", "",
     "The rate at which the magnetorquers remove an error of the angular momentum", positive()),
    (double, search_after_s, "s", "",
     "Without the Sun for this long, which must outlast an eclipse, the wheels search for it",
     time_span()),
    SK_MAX_REPEATS,
    (double, max_age_s, "s", "", "Older inputs are ignored", time_span().or_default(30.0)));

class SunSafeModeTask final : public TaskWith<SunSafeModeParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;
  void stop(Time now) override { stand_down(now); }

 private:
  /// As `SunSafeStatus` numbers them.
  enum class State : std::uint8_t { standing_by, detumbling, on_wheels, spinning };

  [[nodiscard]] bool is_needed(Time now, Mode mode, bool has_field);
  void stand_down(Time now);
  void observe(Time now, const Stamped<MagneticField>* field);
  [[nodiscard]] State choose_state(Time now);
  [[nodiscard]] Vector3 wheel_torque(Time now, bool seeks_stars) const;
  /// The magnetorquers give the part of this that lies across the field.
  [[nodiscard]] Vector3 magnetic_torque() const;

  ModeInput mode_{*this};
  SunSensors sensors_{*this};
  Input<MagneticField> field_{*this, "magnetometer"};
  Input<MagnetorquerCommand> magnetorquers_{*this, "magnetorquer_command",
                                            Role::reads_if_connected};
  Input<AttitudeEstimate> attitude_{*this, "attitude_estimate", Role::reads_if_connected};
  Input<AttitudeTarget> target_{*this, "attitude_target", Role::reads_if_connected};
  WheelEnvelope wheels_{*this};
  Output<TorqueRequest> torque_{*this, "torque_request"};
  Output<DipoleRequest> dipole_{*this, "dipole_request"};
  Output<SunSafeStatus> status_{*this, "sun_safe_status"};
  EventSource found_{*this, "sun_acquired", "The solar cells face the Sun"};
  EventSource failed_{*this, "wheels_given_up",
                      "The wheels have not turned the body to the Sun, and the magnetorquers take "
                      "over",
                      Severity::warning};
  EventSource lost_{*this, "no_sun", "No Sun sensor has seen the Sun for {} s", Severity::warning};

  VectorObserver observer_;
  Matrix3 inertia_ = Matrix3::Identity();
  Vector3 axis_ = Vector3::UnitZ();
  State state_ = State::standing_by;
  Time began_ = 0;
  Time saw_sun_ = 0;
  bool saw_fine_ = false;
  bool has_found_sun_ = false;
  /// How long the wheels have had the Sun in view without turning the body to it.
  double failing_s_ = 0.0;
  std::optional<Time> given_up_at_;
};

}  // namespace stationkeep
