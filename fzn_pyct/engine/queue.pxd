# The propagation queue: one first-in, first-out list for each priority.

from fzn_pyct.engine.state cimport IDLE, MUTED, ON_FIX, PRIORITIES, QUEUED
from fzn_pyct.engine.state cimport Store, Subscription, Task, Var
from fzn_pyct.engine.words cimport i32, i64


cdef inline void enqueue(Store* store, Task* task) noexcept nogil:
    task.state = QUEUED
    task.next = NULL
    store.last[task.priority][0] = task
    store.last[task.priority] = &task.next


cdef inline void enqueue_first(Store* store, Task* task) noexcept nogil:
    task.state = QUEUED
    task.next = store.first[0]
    store.first[0] = task
    if task.next == NULL:
        store.last[0] = &task.next

cdef inline Task* dequeue(Store* store) noexcept nogil:
    cdef Task* task
    cdef i64 priority
    for priority in range(PRIORITIES):
        task = store.first[priority]
        if task != NULL:
            store.first[priority] = task.next
            if task.next == NULL:
                store.last[priority] = &store.first[priority]
            return task
    return NULL


cdef inline void promote_waiting(Store* store) noexcept nogil:
    # Let all that wait run before any that is woken from now on.
    cdef i64 priority
    for priority in range(1, PRIORITIES):
        if store.first[priority] != NULL:
            store.last[0][0] = store.first[priority]
            store.last[0] = store.last[priority]
            store.first[priority] = NULL
            store.last[priority] = &store.first[priority]

cdef inline void run_again(Store* store) noexcept nogil:
    # For a propagator that is not idempotent, and stops with work left: as if it had pruned.
    store.changes += 1

cdef inline void add_note(Task* task, i32 tag) noexcept nogil:
    if not task.noted[tag]:
        task.noted[tag] = True
        task.notes[task.note_count] = tag
        task.note_count += 1


cdef inline i64 take_note(Task* task) noexcept nogil:
    task.note_count -= 1
    cdef i32 tag = task.notes[task.note_count]
    task.noted[tag] = False
    return tag


cdef inline void drop_notes(Task* task) noexcept nogil:
    while task.note_count:
        take_note(task)


cdef inline void wake(Var x, i32 events) noexcept nogil:
    cdef Subscription* subscription = x.subscribers
    cdef Task* task
    cdef i32 i
    for i in range(x.subscriber_count if events & ON_FIX else x.eager_count):
        task = subscription[i].task
        if subscription[i].events & events and task.state != MUTED:
            if subscription[i].tag >= 0:
                add_note(task, subscription[i].tag)
            if task.state == IDLE:
                enqueue(x.store, task)
