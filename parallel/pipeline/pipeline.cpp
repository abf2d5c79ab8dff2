#include "parallel/pipeline/pipeline.hpp"

#include <oneapi/tbb/parallel_pipeline.h>

#include <algorithm>

#include "core/text.hpp"
#include "parallel/shard/handover.hpp"

namespace nuniq {
namespace {

std::string_view view_of(std::span<const char> text) { return {text.data(), text.size()}; }

/// A stage must not throw, or oneTBB would drop the chunks before this one, which may have an
/// earlier error.
template <class Step>
void keep_error(Chunk& chunk, const Step& step) {
  try {
    step();
  } catch (...) {
    chunk.error = std::current_exception();
  }
}

}  // namespace

Pipeline::Pipeline(Input& input, const records::ValueRules& rules, Sink& sink, ChunkPool& pool)
    : input_(input), layout_(input.layout()), rules_(rules), sink_(sink), pool_(pool) {
  total_.lines = layout_.header_lines;
}

bool Pipeline::pump(Deadline deadline, Workers& workers, size_t chunks_in_flight) {
  paused_ = false;
  if (workers.count() == 1 || input_.is_in_memory()) {
    while (Chunk* chunk = claim(deadline)) {
      fetch(*chunk);
      stitch(*chunk);
      parse(*chunk);
      commit(chunk);
    }
  } else {
    workers.run([&] { run_stages(deadline, chunks_in_flight); });
  }
  if (error_) std::rethrow_exception(error_);
  return claimed_last_;
}

void Pipeline::run_stages(Deadline deadline, size_t chunks_in_flight) {
  constexpr auto kInOrder = tbb::filter_mode::serial_in_order;
  constexpr auto kParallel = tbb::filter_mode::parallel;
  const auto first =
      tbb::make_filter<void, Chunk*>(kInOrder, [this, deadline](tbb::flow_control& flow) {
        const Handover handover(Handover::task);
        const Turn turn(&claimed_last_);
        Chunk* chunk = claim(deadline);
        if (chunk == nullptr) flow.stop();
        const Turn passed_on(chunk == nullptr ? static_cast<void*>(&claimed_last_) : chunk);
        return chunk;
      });
  // `state` is what the calls of a serial stage share.
  const auto stage = [this](tbb::filter_mode mode, void* state, auto step) {
    return tbb::make_filter<Chunk*, Chunk*>(mode, [this, state, step](Chunk* chunk) {
      const Handover handover(Handover::task);
      const Turn own(chunk);
      const Turn turn(state == nullptr ? chunk : state);
      (this->*step)(*chunk);
      return chunk;
    });
  };
  const auto last = tbb::make_filter<Chunk*, void>(kInOrder, [this](Chunk* chunk) {
    const Handover handover(Handover::task);
    const Turn own(chunk);
    const Turn turn(&total_);
    commit(chunk);
  });
  const auto all = first & stage(kParallel, nullptr, &Pipeline::fetch) &
                   stage(kInOrder, &carry_, &Pipeline::stitch) &
                   stage(kParallel, nullptr, &Pipeline::parse) & last;
  const Handover handover(Handover::caller);
  tbb::parallel_pipeline(chunks_in_flight, all);
}

Chunk* Pipeline::claim(Deadline deadline) {
  if (claimed_last_ || paused_ || failed_) return nullptr;
  Chunk& chunk = *pool_.take();
  const size_t capacity = pool_.chunk_bytes();
  size_t size = 0;
  chunk.extent =
      input_.plain_file() != nullptr ? input_.plain_file()->claim(capacity) : std::nullopt;
  if (chunk.extent) {
    size = chunk.extent->size;
  } else {
    keep_error(chunk, [&] {
      for (size_t count = 1; size < capacity && count > 0; size += count)
        count = input_.text().read({chunk.body() + size, capacity - size}, deadline);
    });
  }
  chunk.text = {chunk.body(), size};
  chunk.is_last = !chunk.error && !chunk.extent && input_.text().ended();
  claimed_last_ = chunk.is_last || chunk.error;
  paused_ = Clock::now() >= deadline && !input_.is_in_memory();
  return &chunk;
}

void Pipeline::fetch(Chunk& chunk) const {
  if (chunk.extent) {
    keep_error(chunk, [&] { input_.plain_file()->fetch(*chunk.extent, chunk.body()); });
    if (chunk.error) chunk.text = chunk.text.first(0);
  }
  chunk.summary = records::summarise(view_of(chunk.text), layout_);
}

void Pipeline::stitch(Chunk& chunk) {
  chunk.report = {};
  std::span<char> text = std::exchange(chunk.text, {});
  if (stitch_failed_) return;
  keep_error(chunk, [&] {
    size_t end = chain_.advance(view_of(text), chunk.summary, layout_);
    // The second half of a CRLF must not count as another line.
    if (!text.empty() && std::exchange(after_carriage_return_, false) && text.front() == '\n') {
      text = text.subspan(1);
      --end;
    }
    if (chunk.is_last) end = text.size();
    if (end > 0 || (chunk.is_last && !carry_.empty())) {
      after_carriage_return_ = end == text.size() && end > 0 && text.back() == '\r';
      chunk.text = text.first(end);
      prepend_carry(chunk);
    }
    carry_.insert(carry_.end(), text.begin() + static_cast<ptrdiff_t>(end), text.end());

    // A chunk is no larger than the limit, so only a record that has been carried can pass it.
    const size_t limit = rules_.options.max_record;
    const bool first_is_long = chunk.text.size() > limit &&
                               records::first_record_size(view_of(chunk.text), layout_) > limit;
    if (first_is_long) chunk.text = {};
    if (first_is_long || carry_.size() > limit) {
      throw DataError(concat("this record is longer than ", size_text(limit),
                             layout_.syntax == records::Layout::Syntax::csv
                                 ? ", or a quote in it is never closed"
                                 : "",
                             "; --max-record raises the limit"));
    }
  });
  stitch_failed_ = chunk.error != nullptr;
}

/// Also ends the last record with a line feed if it has none.
void Pipeline::prepend_carry(Chunk& chunk) {
  std::span<char>& text = chunk.text;
  if (carry_.size() < Chunk::kHeadroom) {
    text = {std::copy_backward(carry_.begin(), carry_.end(), text.data()),
            carry_.size() + text.size()};
  } else {
    carry_.insert(carry_.end(), text.begin(), text.end());
    const size_t size = carry_.size();
    carry_.resize(size + 1 + records::kChunkPadding);
    chunk.long_text = std::move(carry_);
    text = {chunk.long_text.data(), size};
  }
  carry_.clear();
  if (!chunk.is_last || text.back() == '\n') return;
  text = {text.data(), text.size() + 1};
  text.back() = '\n';
}

void Pipeline::parse(Chunk& chunk) const {
  chunk.parsed_by = std::this_thread::get_id();
  if (chunk.text.empty() || failed_) return;
  keep_error(chunk, [&] {
    chunk.report = chunk.parser.parse(
        chunk.text, layout_, rules_, sink_.batch_bytes(),
        [&](const records::Batch& batch) { sink_.consume(batch, chunk.ordered); });
  });
}

void Pipeline::commit(Chunk* chunk) {
  try {
    if (!failed_) {
      add_report(chunk->report);
      if (chunk->error) rethrow_with_line(chunk->error);
      sink_.commit(chunk->ordered);
    }
  } catch (...) {
    error_ = std::current_exception();
    failed_ = true;
  }
  for (std::vector<uint64_t>& hashes : chunk->ordered) hashes.clear();
  chunk->error = nullptr;
  chunk->long_text = std::vector<char>();
  pool_.give_back(chunk);
}

void Pipeline::add_report(records::Report& report) {
  if (report.first_fault) {
    report.first_fault->place += total_.lines + 1;
    if (!rules_.options.skip_bad)
      refuse(report.first_fault->place,
             report.first_fault->reason + " (--skip-bad passes over such records)");
  }
  if (report.fatal_fault)
    refuse(total_.lines + report.fatal_fault->place + 1, report.fatal_fault->reason);
  if (!total_.first_fault) total_.first_fault = std::move(report.first_fault);
  if (!total_.unlisted_field) total_.unlisted_field = std::move(report.unlisted_field);
  total_.lines += report.lines;
  total_.records += report.records;
  total_.bad_records += report.bad_records;
  total_.without_time += report.without_time;
  total_.bad_extra_lines += report.bad_extra_lines;
  total_.doubts |= report.doubts;
  total_.found.resize(std::max(total_.found.size(), report.found.size()));
  for (size_t i = 0; i < report.found.size(); ++i) total_.found[i] |= report.found[i];
}

void Pipeline::rethrow_with_line(const std::exception_ptr& error) const {
  try {
    std::rethrow_exception(error);
  } catch (const DataError& bad) {
    refuse(total_.lines + 1, bad.what());
  }
}

void Pipeline::refuse(uint64_t line, std::string_view reason) const {
  throw DataError(concat(input_.name(), ":", line, ": ", reason));
}

}  // namespace nuniq
