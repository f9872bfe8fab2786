#include "modes/phase_sequencer.hpp"

#include <cmath>
#include <cstring>
#include <string_view>
#include <utility>

namespace stationkeep {

namespace {

/// The checksum of zlib and Ethernet. It lets a table of numbers name an event.
std::uint32_t crc32(std::string_view text) {
  std::uint32_t crc = 0xFFFFFFFFU;
  for (const char letter : text) {
    crc ^= static_cast<unsigned char>(letter);
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) != 0 ? 0xEDB88320U : 0U);
  }
  return ~crc;
}

bool is_index(double value, std::size_t count) {
  return value >= 0.0 && value < static_cast<double>(count) && value == std::floor(value);
}

template <class Number>
double word_of(const Stamp& message, std::size_t word) {
  Number value{};
  const void* slot = &message;
  std::memcpy(&value, static_cast<const std::byte*>(slot) + sizeof message + word * sizeof value,
              sizeof value);
  return static_cast<double>(value);
}

template <int Columns>
bool names_only_phases(const Table<Columns>& table, Integer count) {
  for (int row = 0; row < table.rows(); ++row) {
    if (!is_index(table[row][0], static_cast<std::size_t>(count))) return false;
  }
  return true;
}

}  // namespace

PhaseSequencerTask::Watched PhaseSequencerTask::watched_ports() {
  return [this]<std::size_t... place>(std::index_sequence<place...> /*places*/) {
    return Watched{Input<DescribedMessage>(*this, kWatchedPorts[place], any_message_,
                                           Role::reads_if_connected)...};
  }(std::make_index_sequence<kWatchedPorts.size()>());
}

Refusal PhaseSequencerTask::start(Time now) {
  constexpr std::int64_t kEventsInAStep = 1024;
  const auto& p = params();
  events_.set_depth(kEventsInAStep);
  epoch_ = now;
  const bool is_sound = names_only_phases(p.tasks_in_charge, p.phase_count) &&
                        names_only_phases(p.end_times, p.phase_count) &&
                        names_only_phases(p.end_events, p.phase_count) &&
                        names_only_phases(p.end_conditions, p.phase_count);
  return is_sound ? Refusal() : "each row of its tables must start with a phase below phase_count";
}

Refusal PhaseSequencerTask::attach(Executive& executive) {
  const auto& p = params();
  executive_ = &executive;
  for (int row = 0; row < p.tasks_in_charge.rows(); ++row) {
    const double task = p.tasks_in_charge[row][1];
    if (!is_index(task, executive.entries().size()) ||
        executive.entries()[static_cast<std::size_t>(task)].task == this) {
      return "tasks_in_charge must name other tasks of this core";
    }
  }
  for (int row = 0; row < p.end_events.rows(); ++row) {
    if (auto refusal = add_end_event(p.end_events[row])) return refusal;
  }
  for (int row = 0; row < p.end_conditions.rows(); ++row) {
    if (auto refusal = add_end_condition(p.end_conditions[row])) return refusal;
  }
  put_tasks_in_charge();
  return {};
}

Refusal PhaseSequencerTask::add_end_event(const Vector3& row) {
  const auto tasks = executive_->entries();
  const Task* task =
      is_index(row[1], tasks.size()) ? tasks[static_cast<std::size_t>(row[1])].task : nullptr;
  const std::size_t known = end_events_.size();
  for (std::size_t place = 0; task != nullptr && place < task->events().size(); ++place) {
    const EventSource& event = *task->events()[place];
    if (crc32(event.name()) == row[2])
      end_events_.push_back({static_cast<Integer>(row[0]), event.code()});
  }
  return end_events_.size() > known ? Refusal() : "end_events names an event that its task lacks";
}

Refusal PhaseSequencerTask::add_end_condition(const Vector<8>& row) {
  auto* port = is_index(row[1] - 1.0, watched_.size())
                   ? &watched_[static_cast<std::size_t>(row[1] - 1.0)]
                   : nullptr;
  if (port == nullptr || port->topic() == nullptr)
    return "end_conditions names a port that is not connected";
  const std::size_t words = port->topic()->payload_size() / sizeof(double);
  if (!is_index(row[2], words) ||
      !is_index(row[3] - 1.0, words - static_cast<std::size_t>(row[2]))) {
    return "end_conditions names words outside the message of " + in_quotes(port->topic()->name());
  }
  end_conditions_.push_back({static_cast<Integer>(row[0]), port, static_cast<std::size_t>(row[2]),
                             static_cast<std::size_t>(row[3]), row[4] != 0.0, row[5], row[6],
                             row[7]});
  return {};
}

void PhaseSequencerTask::step(Time now) {
  if (!phase_start_) begin(0, Cause::none, now);
  if (const Cause cause = ending(now); cause != Cause::none) begin(phase_ + 1, cause, now);
}

Answer PhaseSequencerTask::start_phase(const StartPhaseCommand& command, Time now) {
  if (command.phase >= params().phase_count) return Answer::no_such_target;
  while (events_.next() != nullptr) continue;  // They belong to the phase that ends here.
  begin(command.phase, Cause::command, now);
  return Answer::done;
}

PhaseSequencerTask::Cause PhaseSequencerTask::ending(Time now) {
  Cause cause = Cause::none;
  const Table<3>& times = params().end_times;
  for (int row = 0; row < times.rows(); ++row) {
    const Time from = times[row][2] != 0.0 ? epoch_ : phase_start_.value_or(epoch_);
    const bool is_own = static_cast<Integer>(times[row][0]) == phase_;
    if (is_own && now - from >= from_seconds(times[row][1])) cause = Cause::time;
  }
  while (const auto* event = events_.next()) {
    for (const EndEvent& end : end_events_) {
      if (end.phase == phase_ && end.code == event->code) cause = Cause::event;
    }
  }
  for (EndCondition& end : end_conditions_) {
    if (end.phase == phase_ && end.is_met()) cause = Cause::condition;
  }
  return cause;
}

bool PhaseSequencerTask::EndCondition::is_met() {
  const auto* message = port->latest();
  if (message == nullptr) holds_since.reset();
  if (message == nullptr || message->sequence < next_sequence) return false;
  next_sequence = message->sequence + 1;
  double value = 0.0;
  for (std::size_t word = first_word; word < first_word + words; ++word) {
    const double part =
        is_integer ? word_of<Integer>(*message, word) : word_of<double>(*message, word);
    value = words == 1 ? part : std::hypot(value, part);
  }
  const bool holds = std::isfinite(value) && value >= lowest && value <= highest;
  holds_since = holds ? std::optional(holds_since.value_or(message->time_ns)) : std::nullopt;
  return holds_since && to_seconds(message->time_ns - *holds_since) >= hold_s;
}

void PhaseSequencerTask::begin(Integer phase, Cause cause, Time now) {
  phase_ = phase;
  phase_start_ = now;
  (phase < params().phase_count ? started_phase_ : completed_).raise(now, phase);
  status_.publish(now, {phase, static_cast<Integer>(cause)});
  put_tasks_in_charge();
  for (EndCondition& end : end_conditions_) {
    end.next_sequence = cause == Cause::none ? 0 : end.port->topic()->count();
    end.holds_since.reset();
  }
}

// Those that leave go first, so that no actuator has two masters even for a call.
void PhaseSequencerTask::put_tasks_in_charge() {
  const Table<2>& rows = params().tasks_in_charge;
  const auto is_in_phase = [&](double task) {
    for (int row = 0; row < rows.rows(); ++row) {
      if (static_cast<Integer>(rows[row][0]) == phase_ && rows[row][1] == task) return true;
    }
    return false;
  };
  for (const bool is_in_charge : {false, true}) {
    for (int row = 0; row < rows.rows(); ++row) {
      if (is_in_phase(rows[row][1]) != is_in_charge) continue;
      executive_->put_in_charge(static_cast<std::size_t>(rows[row][1]), is_in_charge);
    }
  }
}

}  // namespace stationkeep
