package nuniq.spark;

import java.util.List;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.analysis.TypeCheckResult;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.aggregate.ImperativeAggregate;
import org.apache.spark.sql.catalyst.expressions.aggregate.TypedImperativeAggregate;
import org.apache.spark.sql.catalyst.trees.TreeNode;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import scala.Option;

/**
 * nuniq_count, nuniq_sketch and nuniq_merge. What it serialises is a stored sketch, so the state of
 * a stream opens in every later release.
 */
public final class SketchAggregate
    extends TypedImperativeAggregate<SketchAggregate.Buffer> implements Node {
  static final String COUNT = "nuniq_count";
  static final String SKETCH = "nuniq_sketch";
  static final String MERGE = "nuniq_merge";

  private static final long serialVersionUID = 1;

  /** A merge has no sketch until it has been given one. */
  public static final class Buffer {
    Hll sketch;

    long memoryBytes() {
      return sketch == null ? 0 : sketch.memoryBytes();
    }

    void merge(Hll other) {
      if (other == null) return;
      if (sketch == null) sketch = new Hll(other.precision, other.seed);
      sketch.merge(other);
    }
  }

  private final String name;
  final Expression child;
  /** 0 for a merge. */
  private final int precision;

  private final int mutableOffset;
  private final int inputOffset;
  private transient Keys.Rule rule;

  public SketchAggregate(
      String name, Expression child, int precision, int mutableOffset, int inputOffset) {
    this.name = name;
    this.child = child;
    this.precision = precision;
    this.mutableOffset = mutableOffset;
    this.inputOffset = inputOffset;
  }

  @Override
  public TypeCheckResult checkInputDataTypes() {
    if (name.equals(MERGE)) return SketchEstimate.checkHoldsSketches(child);
    if (Keys.ruleFor(child.dataType()) != null) return super.checkInputDataTypes();
    return new TypeCheckResult.TypeCheckFailure("values of the type " + child.dataType().sql()
        + " have no key. Count the members of an"
        + " ARRAY with explode, a field of a STRUCT by its name, and anything else as a STRING");
  }

  @Override
  public Buffer createAggregationBuffer() {
    Buffer buffer = new Buffer();
    if (!name.equals(MERGE)) buffer.sketch = new Hll(precision, 0);
    return buffer;
  }

  /** Adds the argument's value, which a row has at the given ordinal. */
  void add(Buffer buffer, InternalRow row, int at) {
    if (row.isNullAt(at)) return;
    if (rule == null) rule = Keys.ruleFor(child.dataType());
    if (precision == 0) {
      buffer.merge(Format.read(row.getBinary(at)));
    } else {
      rule.add(row, at, buffer.sketch);
    }
  }

  @Override
  public Buffer update(Buffer buffer, InternalRow input) {
    add(buffer, new GenericInternalRow(new Object[] {child.eval(input)}), 0);
    return buffer;
  }

  @Override
  public Buffer merge(Buffer buffer, Buffer other) {
    buffer.merge(other.sketch);
    return buffer;
  }

  @Override
  public Object eval(Buffer buffer) {
    if (buffer.sketch == null) return null;
    return name.equals(COUNT) ? (Object) Estimate.of(buffer.sketch).value : serialize(buffer);
  }

  @Override
  public byte[] serialize(Buffer buffer) {
    return buffer.sketch == null ? new byte[0] : Format.write(buffer.sketch);
  }

  @Override
  public Buffer deserialize(byte[] bytes) {
    Buffer buffer = new Buffer();
    if (bytes.length == 0) return buffer;
    buffer.sketch = bytes[0] == 0 ? Hll.fromShuffled(bytes) : Format.readTrusted(bytes);
    return buffer;
  }

  @Override
  public DataType dataType() {
    return name.equals(COUNT) ? DataTypes.LongType : DataTypes.BinaryType;
  }

  @Override
  public boolean nullable() {
    return name.equals(MERGE);
  }

  /** What a correlated subquery gives where it has no rows. */
  @Override
  public Option<Literal> defaultResult() {
    return Option.apply(
        nullable() ? null : new Literal(eval(createAggregationBuffer()), dataType()));
  }

  @Override
  public String prettyName() {
    return name;
  }

  @Override
  public scala.collection.Iterator<Object> stringArgs() {
    boolean isPlain = precision == 0 || precision == Hll.DEFAULT_PRECISION;
    return Compat.iterator(isPlain ? List.of(child) : List.of(child, precision));
  }

  @Override
  public int mutableAggBufferOffset() {
    return mutableOffset;
  }

  @Override
  public int inputAggBufferOffset() {
    return inputOffset;
  }

  @Override
  public ImperativeAggregate withNewMutableAggBufferOffset(int offset) {
    return new SketchAggregate(name, child, precision, offset, inputOffset);
  }

  @Override
  public ImperativeAggregate withNewInputAggBufferOffset(int offset) {
    return new SketchAggregate(name, child, precision, mutableOffset, offset);
  }

  @Override
  public scala.collection.immutable.Seq<Expression> children() {
    return Compat.seq(List.of(child));
  }

  @Override
  public Expression withNewChildrenInternal(scala.collection.IndexedSeq<Expression> children) {
    return new SketchAggregate(name, children.apply(0), precision, mutableOffset, inputOffset);
  }

  public TreeNode<Expression> withNewChildrenInternal(
      scala.collection.immutable.IndexedSeq<Expression> children) {
    return withNewChildrenInternal((scala.collection.IndexedSeq<Expression>) children);
  }

  @Override
  public List<Object> elements() {
    return List.of(name, child, precision, mutableOffset, inputOffset);
  }

  @Override
  public boolean equals(Object other) {
    return canEqual(other) && elements().equals(((SketchAggregate) other).elements());
  }

  @Override
  public int hashCode() {
    return elements().hashCode();
  }
}
