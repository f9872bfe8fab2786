#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/executive.hpp"
#include "messages/modes.hpp"

namespace stationkeep {

inline constexpr std::array kWatchedPorts{"watched_1", "watched_2", "watched_3", "watched_4",
                                          "watched_5", "watched_6", "watched_7", "watched_8"};

SK_PARAMETERS(
    PhaseSequencerParameters,
    "Steps through the mission's phases in order. A task that some phase names runs only in the "
    "phases that name it. A phase ends at the first of its times, its event and its condition. A "
    "scenario's `[phases]` tables set this task up. Phases and tasks are numbered from 0.",
    (Integer, phase_count, "", "", "How many phases there are", between(1, 1000).fixed()),
    (Table<2>, tasks_in_charge, "", "", "Rows of a phase and a task that it puts in charge",
     between(0, 1e6).or_default()),
    (Table<3>, end_times, "", "",
     "Rows of a phase, the seconds at which it ends, and 0 if they count from the start of the "
     "phase or 1 if from that of the core",
     time_span().or_default()),
    (Table<3>, end_events, "", "",
     "Rows of a phase, a task, and the CRC-32 of the name of that task's event which ends the "
     "phase",
     non_negative().or_default()),
    (Table<8>, end_conditions, "", "",
     "Rows of a phase; a watched port, from 1; a field's first word in the message, its number of "
     "words, and 1 if it is a whole number; the least and the greatest value that end the phase, "
     "where several words count by their norm; and the seconds for which that must hold",
     any_number().or_default()));

SK_COMMAND(StartPhaseCommand, "Ends the present phase, and starts any phase from its beginning.",
           (Integer, phase, "", "", "The phase to start", index_into("phases")));

class PhaseSequencerTask final : public TaskWith<PhaseSequencerParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] Refusal attach(Executive& executive) override;
  void step(Time now) override;

 private:
  /// As `MissionPhase` numbers them.
  enum class Cause : std::uint8_t { none, time, event, condition, command };
  using Watched = std::array<Input<DescribedMessage>, kWatchedPorts.size()>;

  struct EndEvent {
    Integer phase = 0;
    Integer code = 0;
  };
  struct EndCondition {
    Integer phase = 0;
    Input<DescribedMessage>* port = nullptr;
    std::size_t first_word = 0;
    std::size_t words = 1;
    bool is_integer = false;
    double lowest = 0.0;
    double highest = 0.0;
    double hold_s = 0.0;
    /// Messages before this one are from an earlier phase, or have been judged.
    std::int64_t next_sequence = 0;
    std::optional<Time> holds_since = std::nullopt;

    [[nodiscard]] bool is_met();
  };

  [[nodiscard]] Watched watched_ports();
  [[nodiscard]] Refusal add_end_event(const Vector3& row);
  [[nodiscard]] Refusal add_end_condition(const Vector<8>& row);
  [[nodiscard]] Answer start_phase(const StartPhaseCommand& command, Time now);
  [[nodiscard]] Cause ending(Time now);
  void begin(Integer phase, Cause cause, Time now);
  void put_tasks_in_charge();

  Queue<Event> events_{*this, "events"};
  /// A record without a name accepts any message.
  Record any_message_{"", "", 0, false, {}};
  Watched watched_ = watched_ports();
  Output<MissionPhase> status_{*this, "mission_phase"};
  CommandHandler<&PhaseSequencerTask::start_phase> starting_{*this, "start_phase"};
  EventSource started_phase_{*this, "phase_started", "Phase {phases} begins"};
  EventSource completed_{*this, "phases_complete", "The last phase is over"};

  Executive* executive_ = nullptr;
  std::vector<EndEvent> end_events_;
  std::vector<EndCondition> end_conditions_;
  Integer phase_ = 0;
  Time epoch_ = 0;
  std::optional<Time> phase_start_;
};

}  // namespace stationkeep
