// One propagation of one table; device_table.py writes the packet.
//
// The first three kernels are those of Santi, Tardivo, Dovier and Formisano, on the support matrix.
// The last two scan a column's cells instead. All work only on the words that still have a row.

#define LANES 32  // threads that share a word of rows
#define GROUPS (BLOCK / LANES)

typedef struct {
  int live_count;  // words of rows that are not zero
  int matrix_changed, scan_changed, matrix_open, scan_open;  // the Columns that follow, in turn
  int row_words;  // in a line of the matrix
  int index_at;   // for each live word, its number
  int live_at;    // the live words; an update clears the rows that it rules out
  int masks_at;   // for each changed column, a word for each live word; it stays on the device
} Request;

typedef struct {
  unsigned rows_at;        // in `data`: for each code its line of the matrix, or each row's code
  unsigned transposed_at;  // for each word of rows, that word of each line
  int span;
  int first_code;  // of the first bit of its domain
  int values_at;   // its domain; a filter clears the values that it finds a row for
  int value_words;
} Column;

#define LANE (THREAD % LANES)
#define GROUP (THREAD / LANES)
#define REQUEST ((GLOBAL const Request *)packet)
#define LISTED ((GLOBAL const Column *)(REQUEST + 1))
#define INDEX (packet + request.index_at)
#define ROWS (packet + request.live_at)

// The paper's updateTableGPU: for each changed column, the OR of the lines of its values.
KERNEL(BLOCK) update_table(PARAMETERS) {
  const Request request = *REQUEST;
  SHARED unsigned united[GROUPS];
  int slot = BLOCK_X * GROUPS + GROUP;
  for (int k = BLOCK_Y; k < request.matrix_changed; k += BLOCKS_Y) {
    Column column = LISTED[k];
    if (LANE == 0) united[GROUP] = 0;
    block_barrier();
    if (slot < request.live_count) {
      GLOBAL const unsigned *words = data + column.transposed_at + (size_t)INDEX[slot] * column.span;
      unsigned mask = 0;
      for (int w = 0; w < column.value_words; w++)
        if (packet[column.values_at + w] >> LANE & 1) mask |= words[column.first_code + 32 * w + LANE];
      if (mask & ROWS[slot]) atomicOr(united + GROUP, mask);
    }
    block_barrier();
    if (LANE == 0 && slot < request.live_count)
      packet[request.masks_at + (size_t)k * request.live_count + slot] = united[GROUP];
  }
}

// The paper's reduce: the AND of those masks.
KERNEL(BLOCK) reduce_masks(PARAMETERS) {
  const Request request = *REQUEST;
  SHARED unsigned common[GROUPS];
  int slot = BLOCK_X * GROUPS + GROUP;
  if (LANE == 0) common[GROUP] = ~0u;
  block_barrier();
  unsigned mask = ~0u;
  for (int k = LANE; k < request.matrix_changed && slot < request.live_count; k += LANES)
    mask &= packet[request.masks_at + (size_t)k * request.live_count + slot];
  if (~mask) atomicAnd(common + GROUP, mask);
  block_barrier();
  if (LANE == 0 && slot < request.live_count) ROWS[slot] &= common[GROUP];
}

// The paper's filterDomainsGPU: a block for each word of a domain tests its values' lines.
KERNEL(BLOCK) filter_domains(PARAMETERS) {
  const Request request = *REQUEST;
  SHARED unsigned found[1];
  GLOBAL const Column *columns = LISTED + request.matrix_changed + request.scan_changed;
  for (int k = BLOCK_Y; k < request.matrix_open; k += BLOCKS_Y) {
    Column column = columns[k];
    unsigned values = BLOCK_X < column.value_words ? packet[column.values_at + BLOCK_X] : 0;
    if (THREAD == 0) found[0] = 0;
    block_barrier();
    unsigned supported = 0;
    for (int bit = GROUP; bit < 32; bit += GROUPS) {
      if (!(values >> bit & 1)) continue;
      size_t code = column.first_code + 32 * BLOCK_X + bit;
      GLOBAL const unsigned *line = data + column.rows_at + code * request.row_words;
      int slot = LANE;
      while (slot < request.live_count && !(ROWS[slot] & line[INDEX[slot]])) slot += LANES;
      if (slot < request.live_count) supported |= 1u << bit;
    }
    if (supported) atomicOr(found, supported);
    block_barrier();
    if (THREAD == 0 && values) packet[column.values_at + BLOCK_X] = values & ~found[0];
  }
}

// A thread for each row tests its cells in the changed columns.
KERNEL(BLOCK) update_rows(PARAMETERS) {
  const Request request = *REQUEST;
  SHARED unsigned dead[GROUPS];
  int slot = BLOCK_X * GROUPS + GROUP;
  if (LANE == 0) dead[GROUP] = 0;
  block_barrier();
  GLOBAL const Column *columns = LISTED + request.matrix_changed;
  int alive = slot < request.live_count && ROWS[slot] >> LANE & 1;
  for (int k = 0; k < request.scan_changed && alive; k++) {
    Column column = columns[k];
    unsigned bit = data[column.rows_at + (size_t)INDEX[slot] * 32 + LANE] - column.first_code;
    alive = bit < 32u * column.value_words && packet[column.values_at + bit / 32] >> bit % 32 & 1;
    if (!alive) atomicOr(dead + GROUP, 1u << LANE);
  }
  block_barrier();
  if (LANE == 0 && dead[GROUP]) ROWS[slot] &= ~dead[GROUP];
}

// A thread for each live row marks its values in the open columns.
KERNEL(BLOCK) filter_values(PARAMETERS) {
  const Request request = *REQUEST;
  // Many rows have the same few values, so a block gathers a column's first words on chip.
  SHARED unsigned found[BLOCK];
  int slot = BLOCK_X * GROUPS + GROUP;
  int alive = slot < request.live_count && ROWS[slot] >> LANE & 1;
  GLOBAL const Column *columns =
      LISTED + request.matrix_changed + request.scan_changed + request.matrix_open;
  for (int k = BLOCK_Y; k < request.scan_open; k += BLOCKS_Y) {
    Column column = columns[k];
    GLOBAL unsigned *values = packet + column.values_at;
    found[THREAD] = 0;
    block_barrier();
    if (alive) {
      unsigned bit = data[column.rows_at + (size_t)INDEX[slot] * 32 + LANE] - column.first_code;
      if (bit / 32 < BLOCK) atomicOr(found + bit / 32, 1u << bit % 32);
      else atomicAnd(values + bit / 32, ~(1u << bit % 32));
    }
    block_barrier();
    if (found[THREAD]) atomicAnd(values + THREAD, ~found[THREAD]);
  }
}
