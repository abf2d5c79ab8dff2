#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/base/for_each.hpp"
#include "core/expr/function.hpp"

namespace nuniq {

/// Some of the keys of one column of results. Entry i of each member belongs to key i, since a key
/// that is in several groups has been repeated for each.
struct KeyRows {
  size_t result_column = 0;
  Column keys;
  std::span<const Column> groups = {};
  std::span<const int64_t> periods = {};  ///< Empty if the query has none.
};

/// Tells the executor that the record of a key is malformed.
using RejectKey = std::function<void(size_t key, const Reason& reason)>;

/// For each column of results, what an aggregate has set aside from one unit of a scan.
using OrderedWords = std::vector<std::vector<uint64_t>>;

/// Turns the rows of a query into a result, which each kind of aggregate offers in its own type.
///
/// The executor makes a local state for each thread at work, and calls `update` on it for each
/// batch. Those calls run side by side, and see the batches in no order. While none is running, the
/// job's own thread calls `combine` and then `finalize`. A job with running results goes on after
/// that, with the same local states. An exception from any step ends the job.
class Aggregate {
 public:
  /// It does not outlive its aggregate. One thread at a time uses it.
  class Local {
   public:
    Local() = default;
    Local(const Local&) = delete;
    Local& operator=(const Local&) = delete;
    virtual ~Local() = default;

    /// What must be seen in the order of the input goes in `ordered`.
    virtual void update(const KeyRows& rows, OrderedWords& ordered, const RejectKey& reject) = 0;
  };

  Aggregate() = default;
  Aggregate(const Aggregate&) = delete;
  Aggregate& operator=(const Aggregate&) = delete;
  virtual ~Aggregate() = default;

  /// Any thread may call this.
  virtual std::unique_ptr<Local> make_local() = 0;
  /// Is given the words of each unit of an input in turn, on one thread at a time for that input.
  virtual void commit(OrderedWords& /*ordered*/) {}
  /// Moves all that the local states hold into the shared state.
  virtual void combine(std::span<Local* const> locals, const ForEach& for_each) = 0;
  /// Makes the result of all the rows so far. The order of day and month is known by then.
  virtual void finalize(const ForEach& for_each) = 0;

  /// Whether the inputs must be read one after another, and not side by side.
  virtual bool needs_inputs_in_order() const { return false; }
  /// The text in a batch. The default keeps that and its offsets near the core.
  virtual size_t batch_bytes() const { return size_t{32} << 10; }
  /// The number of local states for which there is memory.
  virtual size_t most_threads() const { return SIZE_MAX; }
};

}  // namespace nuniq
