#include "pointing/sky_inputs.hpp"

#include "astro/sun_moon.hpp"

namespace stationkeep {

const Cartesian& SkyInputs::Carried::at(Time now, const Cartesian& source, Time time_of_source) {
  if (std::exchange(source_time, time_of_source) != time_of_source) {
    orbit = source;
    time = time_of_source;
  }
  if (time != now) orbit = Propagator{}.propagate(orbit, time, to_seconds(now - time));
  time = now;
  return orbit;
}

const Sky* SkyInputs::at(Time now, double max_age_s, double max_link_age_s) {
  constexpr double kSeriesStep = 100.0;  // s; the Moon moves by 0.015 degrees meanwhile.
  constexpr double kMostVelocityError = 0.01;
  const auto* orbit = orbit_.current(now, max_age_s);
  const auto* earth = earth_.latest();
  if (orbit == nullptr || earth == nullptr || orbit->position_m.norm() < 0.5 * kEarthRadius ||
      orbit->velocity_sigma_m_s.norm() >= kMostVelocityError * orbit->velocity_m_s.norm()) {
    return nullptr;
  }
  if (!summed_at_ || std::abs(to_seconds(now - *summed_at_)) >= kSeriesStep) {
    summed_at_ = now;
    summed_sun_m_ = sun_position(now);
    sky_.sun_m_s = (sun_position(now + from_seconds(kSeriesStep)) - summed_sun_m_) / kSeriesStep;
    sky_.moon_m = moon_position(now);
  }
  sky_.time = now;
  sky_.sun_m = summed_sun_m_ + to_seconds(now - *summed_at_) * sky_.sun_m_s;
  sky_.orbit = own_.at(now, {orbit->position_m, orbit->velocity_m_s}, orbit->time_ns);
  sky_.q_inertial_from_earth = Quaternion(itrf_from_gcrf(*earth, now)).conjugate();
  const auto* link = link_.fresh(now, max_link_age_s);
  const bool has_other = link != nullptr && link->has_fix != 0 && is_in_range(link->sent_ns) &&
                         std::abs(to_seconds(now - link->sent_ns)) <= max_link_age_s &&
                         link->position_m.norm() >= 0.5 * kEarthRadius;
  sky_.other = has_other ? other_.at(now, {link->position_m, link->velocity_m_s}, link->sent_ns)
                         : Cartesian{Vector3::Zero(), Vector3::Zero()};
  sky_.derive();
  const Cartesian &own = sky_.orbit, &other = sky_.other;
  const bool is_sound = std::isnormal(own.position_m.cross(own.velocity_m_s).norm()) &&
                        std::isfinite(other.position_m.dot(other.velocity_m_s)) &&
                        sky_.q_inertial_from_earth.coeffs().allFinite();
  return is_sound ? &sky_ : nullptr;
}

}  // namespace stationkeep
