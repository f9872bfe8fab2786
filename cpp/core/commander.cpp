#include "core/commander.hpp"

#include <algorithm>

namespace stationkeep {
namespace {

/// For a command whose `item` switches one of `count` things on or off.
Answer check_switch(const Command& command, std::int64_t count) {
  if (command.target < 0 || command.target >= count) return Answer::no_such_target;
  return command.item == 0 || command.item == 1 ? Answer::done : Answer::out_of_range;
}

}  // namespace

void Commander::start(const Topic* commands, std::span<Executive::Entry> tasks,
                      std::span<Topic* const> inputs) {
  arrivals_ = {commands, kCapacity};
  tasks_ = tasks;
  inputs_ = inputs;
}

void Commander::step(Time now) {
  take_arrivals(now);
  run_stored_until(now, now);
}

void Commander::take_arrivals(Time now) {
  const std::int64_t lost_before = arrivals_.lost();
  while (const auto* command = static_cast<const Stamped<Command>*>(arrivals_.next())) {
    if (waiting_count_ == kCapacity) run_stored_until(std::min(command->time_ns, now), now);
    if (waiting_count_ < kCapacity) {
      store(*command, now);
    } else if (command->time_ns <= now) {
      run(*command, now);  // A full store must not shut out the command for safe mode.
    } else {
      full_.raise(now, command->id);
    }
  }
  if (arrivals_.lost() > lost_before) overflow_.raise(now, arrivals_.lost() - lost_before);
}

void Commander::run_stored_until(Time time, Time now) {
  while (waiting_count_ > 0 && waiting_[waiting_count_ - 1].time_ns <= time) {
    run(waiting_[--waiting_count_], now);
  }
}

void Commander::store(const Stamped<Command>& command, Time now) {
  std::size_t place = waiting_count_++;
  for (; place > 0 && waiting_[place - 1].time_ns <= command.time_ns; --place) {
    waiting_[place] = waiting_[place - 1];
  }
  waiting_[place] = command;
  if (command.time_ns > now) stored_.raise(now, command.id);
}

void Commander::run(const Command& command, Time now) {
  Answer answer = Answer::not_taken;
  if (command.kind == kSetParameter) {
    answer = set_parameter(command);
  } else if (command.kind == kEnableTask) {
    answer = enable_task(command, now);
  } else if (command.kind == kMarkSensor) {
    answer = mark_sensor(command);
  } else if (command.kind >= kKindsPerTask) {
    answer = send_to_task(command, now);
  } else if (command.kind > 0) {
    answer = offer_to_tasks(command, now);
  }
  answers_[static_cast<std::size_t>(answer)].raise(now, command.id);
}

Answer Commander::set_parameter(const Command& command) {
  if (command.target < 0 || command.target >= std::ssize(tasks_)) return Answer::no_such_target;
  Task* task = tasks_[static_cast<std::size_t>(command.target)].task;
  if (task == nullptr) return Answer::no_such_target;
  if (command.count < 1 || command.count > kMaxCommandValues) return Answer::wrong_count;
  Vector<kMaxCommandValues> values = command.values;
  const std::span<double> exchanged(values.data(), static_cast<std::size_t>(command.count));
  const Answer answer = task->parameters().exchange(command.item, exchanged);
  if (answer != Answer::done || task->tune() == nullptr) return answer;
  static_cast<void>(task->parameters().exchange(command.item, exchanged));
  return Answer::conflict;
}

Answer Commander::enable_task(const Command& command, Time now) {
  const Answer answer = check_switch(command, std::ssize(tasks_));
  if (answer != Answer::done) return answer;
  Executive::Entry& entry = tasks_[static_cast<std::size_t>(command.target)];
  if (entry.is_running() && command.item == 0 && entry.task != nullptr) entry.task->stop(now);
  entry.is_enabled = command.item == 1;
  return answer;
}

Answer Commander::mark_sensor(const Command& command) {
  const Answer answer = check_switch(command, std::ssize(inputs_));
  if (answer != Answer::done) return answer;
  for (const Executive::Entry& entry : tasks_) {
    for (Subscription* queue : entry.queues) {
      if (queue->topic() == inputs_[static_cast<std::size_t>(command.target)]) {
        queue->set_muted(command.item == 0);
      }
    }
  }
  return answer;
}

Answer Commander::send_to_task(const Command& command, Time now) {
  const auto number = static_cast<std::size_t>(command.kind / kKindsPerTask - 1);
  const auto place = static_cast<std::size_t>(command.kind % kKindsPerTask);
  if (number >= tasks_.size()) return Answer::no_such_target;
  const Executive::Entry& entry = tasks_[number];
  if (entry.task == nullptr || !entry.is_enabled || place >= entry.task->commands().size()) {
    return Answer::not_taken;
  }
  return entry.task->commands()[place]->handle(command, now);
}

Answer Commander::offer_to_tasks(const Command& command, Time now) {
  for (const Executive::Entry& entry : tasks_) {
    if (entry.task == nullptr || !entry.is_enabled) continue;
    for (DeclaredCommand* declared : entry.task->commands()) {
      if (declared->kind() != command.kind) continue;
      const Answer answer = declared->handle(command, now);
      if (answer != Answer::not_taken) return answer;
    }
  }
  return Answer::not_taken;
}

}  // namespace stationkeep
