// Arrow's schema is a message in FlatBuffers. The numbers here are those of its Schema.fbs.
#include <array>
#include <optional>

#include <algorithm>
#include "core/base/base64.hpp"
#include "core/read/parquet/schema.hpp"

namespace nuniq::parquet {
namespace {

/// A table of FlatBuffers, whose fields are found through a list of offsets.
class FlatTable {
 public:
  /// `pointer` is where the offset of the table is.
  FlatTable(std::string_view buffer, uint64_t pointer) : buffer_(buffer), at_(follow(pointer)) {}

  template <class T>
  T number(size_t id, T otherwise) const {
    return find(id) == 0 ? otherwise : read<T>(find(id));
  }

  FlatTable table(size_t id) const { return {buffer_, find(id)}; }

  std::string_view text(size_t id) const {
    return size(id) == 0 ? "" : from(follow(find(id)) + 4).take(size(id));
  }

  /// Of text, or of a vector of tables.
  size_t size(size_t id) const { return find(id) == 0 ? 0 : read<uint32_t>(follow(find(id))); }
  FlatTable element(size_t id, size_t i) const { return {buffer_, follow(find(id)) + 4 + 4 * i}; }

 private:
  ByteCursor from(uint64_t at) const {
    ByteCursor in(buffer_);
    in.take(at);
    return in;
  }
  template <class T>
  T read(uint64_t at) const {
    return from(at).little_endian<T>();
  }
  uint64_t follow(uint64_t pointer) const { return pointer + read<uint32_t>(pointer); }

  /// Where a field is, or 0.
  uint64_t find(size_t id) const {
    const uint64_t offsets = at_ - static_cast<uint64_t>(int64_t{read<int32_t>(at_)});
    if (4 + 2 * id >= read<uint16_t>(offsets)) return 0;
    const auto offset = read<uint16_t>(offsets + 4 + 2 * id);
    return offset == 0 ? 0 : at_ + offset;
  }

  std::string_view buffer_;
  uint64_t at_;
};

/// What Arrow says of a leaf, where Parquet's own annotation may say less.
struct ArrowLeaf {
  /// Text stands for every other type.
  Column::Type type = Column::Type::text;
  size_t width = 0;
  int64_t ticks_per_second = 1;
  bool has_zone = false;
};

// The fields of the table Field.
constexpr size_t kFieldTypeTag = 2;
constexpr size_t kFieldType = 3;
constexpr size_t kFieldChildren = 5;
constexpr size_t kFieldMetadata = 6;

// The members of the union Type.
enum class ArrowTag : uint8_t { date = 8, time = 9, timestamp = 10, duration = 18, run_ends = 22 };

ArrowTag tag_of(const FlatTable& field) {
  return static_cast<ArrowTag>(field.number<uint8_t>(kFieldTypeTag, 0));
}

/// The field of a dictionary or an extension has the type of its values.
ArrowLeaf describe_leaf(const FlatTable& field) {
  constexpr std::array<int64_t, 4> kTicks{1, 1000, 1'000'000, 1'000'000'000};
  constexpr uint16_t kSecondsOrDays = 0;
  constexpr uint16_t kMilliseconds = 1;
  const auto unit = [&](uint16_t otherwise) {
    return field.table(kFieldType).number<uint16_t>(0, otherwise) % kTicks.size();
  };
  switch (tag_of(field)) {
    case ArrowTag::date:
      if (unit(kMilliseconds) == kSecondsOrDays) return {Column::Type::date, 4, 0};
      return {Column::Type::date, 8, 1000};
    case ArrowTag::time:
      return {Column::Type::time_of_day, unit(kMilliseconds) <= kMilliseconds ? 4U : 8U,
              kTicks.at(unit(kMilliseconds))};
    case ArrowTag::timestamp:
      return {Column::Type::instant, 8, kTicks.at(unit(kSecondsOrDays)),
              !field.table(kFieldType).text(1).empty()};
    case ArrowTag::duration:
      return {Column::Type::duration, 8, kTicks.at(unit(kMilliseconds))};
    default:
      break;
  }
  for (size_t i = 0; i < field.size(kFieldMetadata); ++i) {
    const FlatTable pair = field.element(kFieldMetadata, i);
    if (pair.text(0) == "ARROW:extension:name" && pair.text(1) == "arrow.uuid")
      return {Column::Type::uuid, 16};
  }
  return {};
}

/// Tables may be shared, so `visits_left` is what bounds the work.
void find_leaves(const FlatTable& field, size_t depth, size_t& visits_left,
                 std::vector<ArrowLeaf>& leaves) {
  require(depth < 2 * kDeepestSchema && visits_left > field.size(kFieldMetadata), "it has a cycle");
  visits_left -= 1 + field.size(kFieldMetadata);
  // The ends of runs are not stored.
  for (size_t i = tag_of(field) == ArrowTag::run_ends ? 1 : 0; i < field.size(kFieldChildren); ++i)
    find_leaves(field.element(kFieldChildren, i), depth + 1, visits_left, leaves);
  if (field.size(kFieldChildren) == 0) leaves.push_back(describe_leaf(field));
}

/// Whether Arrow's schema could add to what is known of the leaf.
bool is_open_to_arrow(const Leaf& leaf) {
  const Column& form = leaf.form;
  return form.type == Column::Type::integer ||
         (form.type == Column::Type::instant && form.is_local) ||
         (form.type == Column::Type::text && leaf.width == 16);
}

void apply_arrow_type(const ArrowLeaf& arrow, Leaf& leaf) {
  Column& form = leaf.form;
  if (form.type == Column::Type::instant) {
    // The unit is that of the annotation, since a writer may have converted the values.
    form.is_local = !arrow.has_zone;
  } else if (arrow.width == leaf.width) {
    form.type = arrow.type;
    form.ticks_per_second = arrow.ticks_per_second;
    form.is_local = arrow.type == Column::Type::date ||
                    (arrow.type == Column::Type::instant && !arrow.has_zone);
  }
}

}  // namespace

void apply_arrow_schema(std::string_view encoded, std::vector<Leaf>& leaves) {
  if (encoded.empty() || std::ranges::none_of(leaves, is_open_to_arrow)) return;
  const std::string bytes = from_base64(encoded).value_or("");
  std::vector<ArrowLeaf> found;
  try {
    // A message follows its length, which since Arrow 0.15 follows a mark.
    ByteCursor in(bytes);
    if (in.little_endian<int32_t>() == -1) in.take(4);
    const FlatTable schema = FlatTable(in.rest(), 0).table(2);
    size_t visits_left = bytes.size();
    for (size_t i = 0; i < schema.size(1); ++i)
      find_leaves(schema.element(1, i), 0, visits_left, found);
  } catch (const DataError&) {
    return;
  }
  for (size_t i = 0; found.size() == leaves.size() && i < leaves.size(); ++i) {
    if (is_open_to_arrow(leaves[i])) apply_arrow_type(found[i], leaves[i]);
  }
}

}  // namespace nuniq::parquet
