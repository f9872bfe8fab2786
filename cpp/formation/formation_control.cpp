#include "formation/formation_control.hpp"

#include "math/rotation.hpp"

namespace stationkeep {

Refusal FormationControlTask::start(Time /*now*/) {
  const auto& p = params();
  if (p.formation_side == 0) return "it needs a [formation] that names this spacecraft";
  mean_ = MeanOrbit({p.planned_position_m, p.planned_velocity_m_s});
  if (!(mean_.rate_rad_s > 0.0 && mean_.speed_m_s > 0.0)) return "the planned orbit is no ellipse";
  if (mean_.rate_rad_s * period_s() > 0.1) return "its period must be under a sixtieth of an orbit";
  return {};
}

const char* FormationControlTask::tune() {
  const auto& p = params();
  if (p.max_delay_s > (kKept - 2) * period_s()) return "max_delay_s is over 30 periods";
  if (p.observer_ramp_s[0] >= p.observer_ramp_s[1]) return "observer_ramp_s must rise";
  const double fastest = p.wide_observer_rad_s.cwiseMax(p.narrow_observer_rad_s).maxCoeff();
  return fastest * period_s() > 0.1 ? "a predictor's pole is above 0.1 / period_s" : nullptr;
}

void FormationControlTask::step(Time now) {
  // After a pause, as when the task was disabled, the steps that are kept are no longer a sequence.
  if (steps_ > 0 && to_seconds(now - exchange(steps_ - 1).own.sent_ns) > 1.5 * period_s()) {
    motion_.reset();
    stage_.reset();
    taken_ = steps_;
  }
  catch_up(now);
  CrossLinkMessage own;
  own.sent_ns = now;
  if (const auto* orbit = orbit_.fresh(now, 0.0)) {
    own.position_m = orbit->position_m;
    own.velocity_m_s = orbit->velocity_m_s;
    own.has_fix = 1;
  }
  if (motion_) {
    RelativeMotion motion = *motion_;
    for (std::int64_t step = taken_; step < steps_; ++step) {
      motion.advance(given(exchange(step)), period_s(), mean_.rate_rad_s);
    }
    own.share_m_s2 = 0.5 * static_cast<double>(params().formation_side) * command(motion, own, now);
  }
  if (!own.is_finite()) {
    motion_.reset();
    own.share_m_s2.setZero();
  }
  exchange(steps_++) = {own, {}};
  sent_.publish(now, own);
  request_.publish(now, {own.share_m_s2});
}

void FormationControlTask::catch_up(Time now) {
  const double max_delay_s = params().max_delay_s;
  const auto* heard = heard_.fresh(now, max_delay_s);
  Time settled = now - from_seconds(max_delay_s);
  for (std::int64_t step = taken_; heard != nullptr && step < steps_; ++step) {
    if (exchange(step).own.sent_ns != heard->sent_ns) continue;
    exchange(step).other = *heard;
    settled = std::max(settled, heard->sent_ns);
  }
  for (; taken_ < steps_ && exchange(taken_).own.sent_ns <= settled; ++taken_) {
    const Exchange& both = exchange(taken_);
    if (both.other && both.other->has_fix != 0 && both.own.has_fix != 0) {
      measure(both, *both.other, now);
    }
    if (motion_) motion_->advance(given(both), period_s(), mean_.rate_rad_s);
  }
}

Vector3 FormationControlTask::given(const Exchange& both) const {
  const Vector3 other = both.other ? both.other->share_m_s2 : Vector3(-both.own.share_m_s2);
  return static_cast<double>(params().formation_side) * (both.own.share_m_s2 - other);
}

void FormationControlTask::measure(const Exchange& both, const CrossLinkMessage& other, Time now) {
  constexpr double kShortestStart = 100.0, kLongestStart = 600.0;  // s
  constexpr int kMostRejections = 5;
  const auto& p = params();
  Cartesian ahead{both.own.position_m, both.own.velocity_m_s};
  Cartesian behind{other.position_m, other.velocity_m_s};
  if (p.formation_side < 0) std::swap(ahead, behind);
  const Vector3 error = formation_error(ahead, behind, p.formation_distance_m, mean_.speed_m_s);
  const Time time = both.own.sent_ns;
  if (!motion_) {
    const double since_s = first_sighting_ ? to_seconds(time - first_sighting_->time) : 0.0;
    if (!first_sighting_ || since_s > kLongestStart) {
      first_sighting_ = {time, error};
    } else if (since_s >= kShortestStart) {
      motion_ = RelativeMotion::through(first_sighting_->error_m, error, since_s, mean_.rate_rad_s);
      first_sighting_.reset();
      last_innovation_m_.setZero();
    }
    return;
  }
  const Vector3 innovation = error - motion_->error_m;
  const double jump_m = (innovation - last_innovation_m_).norm();
  if (jump_m > p.jump_m && ++rejections_ <= kMostRejections) {
    if (rejections_ == 1) jumped_.raise(now, jump_m);
    return;
  }
  if (std::exchange(rejections_, 0) > kMostRejections) {  // It was the estimate that was wrong.
    motion_.reset();
    stage_.reset();
    return;
  }
  last_innovation_m_ = innovation;
  const double wide_s = stage_ && stage_ != Stage::closing ? to_seconds(time - wide_from_) : 0.0;
  const Vector<2>& ramp = p.observer_ramp_s;
  const double fallen = std::clamp((wide_s - ramp[0]) / (ramp[1] - ramp[0]), 0.0, 1.0);
  const auto pole = [&](int axis) {
    const double first = p.wide_observer_rad_s[axis];
    return first * std::pow(p.narrow_observer_rad_s[axis] / first, fallen);
  };
  motion_->correct(innovation, period_s(), mean_.rate_rad_s, pole(0), pole(1));
}

void FormationControlTask::enter(Stage stage, Time now) {
  stage_ = stage;
  saturated_s_ = 0.0;
  if (stage != Stage::narrow) wide_from_ = now;
}

void FormationControlTask::choose_stage(const RelativeMotion& motion, Time now) {
  const auto& p = params();
  const double error_m = motion.mean_error_m(mean_.rate_rad_s);
  // A drift counts for the error that it would add before the wide band could stop it.
  const double reach_m = std::abs(error_m) + std::abs(motion.rate_m_s.x()) / p.wide_pole_rad_s;
  const double farness =
      std::max(reach_m / p.far_m[0], motion.amplitude_m(mean_.rate_rad_s) / p.far_m[1]);
  if (farness > 1.0) {
    if (stage_ != Stage::closing) closing_.raise(now, error_m);
    enter(Stage::closing, now);
  } else if (!stage_ || (stage_ == Stage::closing && farness < 1.0 / 3.0)) {
    enter(!stage_ && p.guard_s > 0.0 ? Stage::wide : Stage::holding, now);
    wide_.raise(now);
  } else if (saturated_s_ > p.guard_s) {
    enter(Stage::holding, now);
    guarded_.raise(now);
  } else if ((stage_ == Stage::wide || stage_ == Stage::holding) &&
             to_seconds(now - wide_from_) >= p.wide_s) {
    enter(Stage::narrow, now);
    narrow_.raise(now);
  }
}

Vector3 FormationControlTask::command(RelativeMotion motion, const CrossLinkMessage& own,
                                      Time now) {
  const auto& p = params();
  const double omega = mean_.rate_rad_s;
  choose_stage(motion, now);
  growth_watch_.add(now, motion.error_m.norm(), p.far_m[0], 2.0 * kPi / omega);
  const Stage stage = stage_.value_or(Stage::closing);
  const FormationGains wide{p.wide_pole_rad_s, p.wide_damping};
  Vector3 wanted;
  if (stage == Stage::closing) {
    wanted = closing_command(motion, {p.closing_pole_rad_s, p.closing_damping}, omega,
                             p.max_command_m_s2.x() / 3.0, p.closing_speed_m_s);
  } else if (stage == Stage::holding) {
    wanted = holding_command(motion, wide, omega);
  } else {
    if (p.breathes == 0 && own.has_fix != 0) {
      motion = from_fixed_distance(motion, {own.position_m, own.velocity_m_s},
                                   p.formation_distance_m, mean_.speed_m_s);
    }
    const FormationGains narrow{p.narrow_pole_rad_s, p.narrow_damping};
    wanted = decoupled_command(motion, stage == Stage::wide ? wide : narrow, omega);
    // Saturation comes once an orbit, so the count drains more slowly than it fills.
    const bool is_saturated = std::abs(wanted.z()) > p.max_command_m_s2.z();
    saturated_s_ = std::max(saturated_s_ + (is_saturated ? 1.0 : -0.1) * period_s(), 0.0);
  }
  wanted = wanted.cwiseMin(p.max_command_m_s2).cwiseMax(-p.max_command_m_s2);
  status_.publish(now, {motion.error_m, motion.rate_m_s, motion.bias_m_s2, wanted,
                        static_cast<Integer>(stage)});
  return wanted;
}

}  // namespace stationkeep
