#include "actuators/magnetorquer_manager.hpp"

#include <algorithm>

namespace stationkeep {

Refusal MagnetorquerManagerTask::start(Time /*now*/) {
  return magnetorquers_.configure(params().magnetorquer_axes,
                                  params().magnetorquer_max_dipoles_A_m2);
}

void MagnetorquerManagerTask::step(Time now) {
  const double max_age_s = std::max(params().max_age_s, request_.writer_steps_s(3.0));
  const bool is_allowed = mode_.current(now, max_age_s) != Mode::standby;
  const auto* request = request_.fresh(now, max_age_s);
  if (!is_allowed || request == nullptr) {
    stop(now);
    return;
  }
  const auto* field = field_.latest();
  command_.publish(now,
                   magnetorquers_.command(request->dipole_A_m2,
                                          field != nullptr ? field->field_T : Vector3::Zero()));
}

Answer MagnetorquerManagerTask::mark(const MagnetorquerHealthCommand& command, Time now) {
  const Answer answer = magnetorquers_.mark(command);
  if (answer == Answer::done) health_.publish(now, {bits_of(magnetorquers_.healthy())});
  return answer;
}

}  // namespace stationkeep
