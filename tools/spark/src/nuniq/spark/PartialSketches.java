package nuniq.spark;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.Function;
import nuniq.spark.SketchAggregate.Buffer;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.JoinedRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection$;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/**
 * One task's rows of a key and its sketches. When the sketches outgrow the task's share of memory,
 * it gives them out and starts again; the next step merges the rows of a key.
 */
final class PartialSketches<Batch> implements Iterator<InternalRow> {
  private static final long MEMORY = Math.max(
      Runtime.getRuntime().maxMemory() / 4 / Runtime.getRuntime().availableProcessors(), 16 << 20);
  private static final int BYTES_OF_ENTRY = 160;
  private static final int RECENT_BITS = 12;

  private final SketchAggregate[] functions;
  private final Iterator<Batch> batches;
  private final Function<Batch, Iterator<InternalRow>> rowsOf;
  private final UnsafeProjection keyOf;
  private final UnsafeProjection resultOf;

  /** Null if the arguments are columns of the input, which are read where they lie. */
  private final UnsafeProjection argumentsOf;

  private final int[] ordinals;
  private final boolean isGrouped;
  private final Map<UnsafeRow, Buffer[]> groups = new HashMap<>();
  private final long[] recentWords = new long[1 << RECENT_BITS];
  private final Buffer[][] recentBuffers = new Buffer[1 << RECENT_BITS][];
  private Iterator<InternalRow> rows = Collections.emptyIterator();
  private Iterator<Map.Entry<UnsafeRow, Buffer[]>> results = Collections.emptyIterator();
  private long memory;

  PartialSketches(List<Expression> keys, List<SketchAggregate> aggregates, List<Attribute> input,
      Iterator<Batch> batches, Function<Batch, Iterator<InternalRow>> rowsOf) {
    this.batches = batches;
    this.rowsOf = rowsOf;
    functions = aggregates.toArray(new SketchAggregate[0]);
    isGrouped = !keys.isEmpty();
    keyOf = projection(keys, input);
    List<Expression> arguments = new ArrayList<>();
    List<DataType> types = new ArrayList<>();
    for (Expression key : keys) types.add(key.dataType());
    ordinals = new int[functions.length];
    boolean areColumns = true;
    for (int i = 0; i < functions.length; ++i) {
      arguments.add(functions[i].child);
      types.add(DataTypes.BinaryType);
      ordinals[i] = input.indexOf(functions[i].child);
      areColumns &= ordinals[i] >= 0;
    }
    for (int i = 0; !areColumns && i < ordinals.length; ++i) ordinals[i] = i;
    argumentsOf = areColumns ? null : projection(arguments, input);
    resultOf = UnsafeProjection.create(types.toArray(new DataType[0]));
  }

  private static UnsafeProjection projection(List<Expression> of, List<Attribute> input) {
    return Compat.call(UnsafeProjection$.MODULE$, "create", Compat.seq(of), Compat.seq(input));
  }

  @Override
  public boolean hasNext() {
    if (results.hasNext()) return true;
    for (memory = 0; memory < MEMORY && (rows.hasNext() || batches.hasNext());) {
      if (!rows.hasNext()) rows = rowsOf.apply(batches.next());
      addRows(rows);
    }
    Arrays.fill(recentBuffers, null);
    results = groups.entrySet().iterator();
    return results.hasNext();
  }

  @Override
  public InternalRow next() {
    if (!hasNext()) throw new NoSuchElementException();
    Map.Entry<UnsafeRow, Buffer[]> group = results.next();
    Object[] sketches = new Object[functions.length];
    for (int i = 0; i < sketches.length; ++i) {
      Hll sketch = group.getValue()[i].sketch;
      sketches[i] = sketch == null ? new byte[0] : sketch.toShuffled();
    }
    InternalRow result = new JoinedRow(group.getKey(), new GenericInternalRow(sketches));
    results.remove();
    return resultOf.apply(result);
  }

  /** A key of one word that is not null is first looked for among the recent ones. */
  private Buffer[] find(UnsafeRow key) {
    if (key.getSizeInBytes() != 16 || key.numFields() != 1 || key.isNullAt(0))
      return findInMap(key);
    long word = key.getLong(0);
    int at = (int) (word * 0x9e3779b97f4a7c15L >>> -RECENT_BITS);
    if (recentWords[at] != word || recentBuffers[at] == null) {
      recentWords[at] = word;
      recentBuffers[at] = findInMap(key);
    }
    return recentBuffers[at];
  }

  private Buffer[] findInMap(UnsafeRow key) {
    Buffer[] buffers = groups.get(key);
    if (buffers != null) return buffers;
    buffers = new Buffer[functions.length];
    for (int i = 0; i < buffers.length; ++i) buffers[i] = functions[i].createAggregationBuffer();
    groups.put(key.copy(), buffers);
    memory += key.getSizeInBytes() + BYTES_OF_ENTRY * buffers.length;
    return buffers;
  }

  private void addRows(Iterator<InternalRow> from) {
    Buffer[] buffers = null;
    while (memory < MEMORY && from.hasNext()) {
      InternalRow row = from.next();
      if (isGrouped || buffers == null) buffers = find(keyOf.apply(row));
      InternalRow arguments = argumentsOf == null ? row : argumentsOf.apply(row);
      for (int i = 0; i < buffers.length; ++i) {
        memory -= buffers[i].memoryBytes();
        functions[i].add(buffers[i], arguments, ordinals[i]);
        memory += buffers[i].memoryBytes();
      }
    }
  }
}
