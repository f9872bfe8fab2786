#include "core/executive.hpp"

#include <numeric>
#include <utility>

namespace stationkeep {

void Executive::start(Time now, Topic* events) {
  events_ = events;
  now_ = now - 1;
  for (Entry& entry : entries_) entry.release = now + entry.offset;
}

void Executive::put_in_charge(std::size_t task, bool is_in_charge) {
  Entry& entry = entries_[task];
  if (std::exchange(entry.is_in_charge, is_in_charge) == is_in_charge) return;
  const bool is_called = has_begun_ && entry.task != nullptr;
  if (!is_in_charge) {
    if (is_called && entry.is_enabled) entry.task->stop(now_);
    for (Topic* topic : entry.outputs) topic->suspend();
    return;
  }
  for (Topic* topic : entry.outputs) topic->resume(now_);
  for (Subscription* queue : entry.queues) queue->skip_backlog();
  if (!is_called) return;
  entry.task->started_ = entry.task->now_ = now_;
  entry.task->take_charge(now_);
}

void Executive::begin_frame(Time now) {
  has_begun_ = true;
  now_ = now;
  stopwatch_.begin_frame();
}

int Executive::run() {
  if (is_paused()) stopwatch_.end_task(now_, static_cast<Integer>(resume_at_) - 1);
  for (std::size_t index = resume_at_; index < entries_.size(); ++index) {
    Entry& entry = entries_[index];
    if (now_ < entry.release) continue;
    release(entry);
    if (!entry.is_running()) continue;
    stopwatch_.begin_task();
    if (entry.task == nullptr) {
      resume_at_ = index + 1;
      return static_cast<int>(index);
    }
    call(entry);
    stopwatch_.end_task(now_, static_cast<Integer>(index));
  }
  stopwatch_.end_frame(now_);
  resume_at_ = 0;
  ++frame_;
  return kFrameDone;
}

Duration Executive::frame_period() const {
  Duration period = 0;
  for (const Entry& entry : entries_) {
    period = std::gcd(period, std::gcd(entry.period, entry.offset));
  }
  return period;
}

// A task whose releases were skipped runs once, and keeps its place on the grid of its period.
void Executive::release(Entry& entry) {
  entry.release += entry.period;
  if (entry.release > now_) return;
  const std::int64_t missed = (now_ - entry.release) / entry.period + 1;
  entry.release += missed * entry.period;
  raise(entry.missed_code, missed);
}

void Executive::call(const Entry& entry) {
  const auto lost = [&entry] {
    std::int64_t total = 0;
    for (const Subscription* queue : entry.queues) total += queue->lost();
    return total;
  };
  const std::int64_t lost_before = lost();
  entry.task->now_ = now_;
  entry.task->step(now_);
  if (const std::int64_t count = lost() - lost_before; count > 0) raise(entry.overflow_code, count);
}

void Executive::raise(Integer code, std::int64_t count) {
  const Event event{code, static_cast<double>(count)};
  events_->publish(now_, &event);
}

}  // namespace stationkeep
