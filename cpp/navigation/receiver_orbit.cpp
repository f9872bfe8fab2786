#include "navigation/receiver_orbit.hpp"

#include "astro/earth.hpp"
#include "astro/frames.hpp"

namespace stationkeep {

const char* ReceiverOrbitTask::tune() {
  fix_.set_max_repeats(params().max_repeats);
  return nullptr;
}

void ReceiverOrbitTask::step(Time now) {
  const auto* fix = fix_.fresh(now, params().max_age_s);
  const auto* earth = earth_.latest();
  if (fix == nullptr || earth == nullptr) return;
  if (std::exchange(last_fix_, fix->sequence) == fix->sequence) return;
  const Matrix3 inertial = itrf_from_gcrf(*earth, fix->time_ns).transpose();
  const Vector3 transport_m_s = kEarthRate * Vector3::UnitZ().cross(fix->position_m);
  orbit_.publish(fix->time_ns,
                 {inertial * fix->position_m, inertial * (fix->velocity_m_s + transport_m_s),
                  Vector3::Constant(params().position_sigma_m),
                  Vector3::Constant(params().velocity_sigma_m_s)});
}

}  // namespace stationkeep
