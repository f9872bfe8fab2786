#pragma once

#include "navigation/gps_tracking.hpp"
#include "navigation/precise_filter.hpp"
#include "parts/shared_parameters.hpp"

namespace stationkeep {

SK_PARAMETERS(
    PreciseNavigationParameters,
    "Estimates a low orbit and its drag from GPS, with a gravity field, the Sun, the Moon and the "
    "commanded burns. It takes a burn to act with the body on its target, and starts from two "
    "fixes that are at most 300 s apart.",
    (Integer, gravity_degree, "", "", "Degree and order of the field",
     between(0, 70).or_default(24).fixed()),
    (Table<2>, gravity_coefficients, "", "ITRF",
     "Normalised C and S, for each order of each degree from 0 up", any_number()),
    (Integer, third_bodies, "", "", "1 to model the Sun and the Moon, else 0",
     between(0, 1).or_default(1)),
    (double, acceleration_noise_m_s_sqrt_s, "m/s^1.5", "",
     "White noise that stands for the forces left out", non_negative()),
    (double, expected_drag_m_s2, "m/s^2", "", "The mean drag at the start",
     between(0.0, 1.0).or_default(0.0)),
    (double, drag_sigma_m_s2, "m/s^2", "", "How far off each drag term may be then",
     non_negative()),
    (double, drag_walk_m_s2_sqrt_s, "m/s^2.5", "", "Random walk of the mean drag", non_negative()),
    (double, harmonic_walk_m_s2_sqrt_s, "m/s^2.5", "", "That of its four periodic terms",
     non_negative()),
    (double, gps_sigma_m, "m", "", "GPS noise on each axis", positive()), SK_COMMANDED_THRUST(0.03),
    SK_FIX_SCREENING(300.0),
    (Integer, fixes_to_restart, "", "", "So many rejected fixes in a row start the filter again",
     between(2, 1e6).or_default(6)),
    SK_QUEUE_DEPTH(64), SK_START_UP_TIMES);

class PreciseNavigationTask final : public TaskWith<PreciseNavigationParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  struct Fix {
    Time time = 0;
    Vector3 position_m;
  };

  void take(const Fix& fix, Time now, const Stamped<EarthOrientation>& earth);
  [[nodiscard]] bool start_from(const Fix& earlier, const Fix& later,
                                const Stamped<EarthOrientation>& earth);
  void coast_until(Time time, const Stamped<EarthOrientation>& earth);

  MeasurementScreen screen_{*this};
  MeasurementScreen::Sensor<GpsFix, 3> gps_ = gps_sensor(*this);
  Input<EarthOrientation> earth_{*this, "earth_orientation"};
  Input<AttitudeTarget> target_{*this, "attitude_target", Role::reads_if_connected};
  CommandedThrust thrust_{*this};
  Output<OrbitState> orbit_{*this, "orbit_estimate"};
  Output<OrbitCovariance> covariance_{*this, "orbit_covariance"};
  Output<DragEstimate> drag_{*this, "drag_estimate"};
  FixReports reports_ = gps_reports(*this);

  PreciseFilter filter_;
  bool has_started_ = false;
  Integer rejections_ = 0;
  std::optional<Fix> last_fix_;
};

}  // namespace stationkeep
