/** A map whose entries expire, and whose oldest make way when it is full. It needs no timer. */
export class Recent<Value> {
  private readonly entries = new Map<string, { value: Value, expiresAt: number }>()
  private readonly capacity: number

  constructor (capacity: number) {
    this.capacity = capacity
  }

  get (key: string): Value | undefined {
    const entry = this.entries.get(key)
    return entry !== undefined && entry.expiresAt > Date.now() ? entry.value : undefined
  }

  set (key: string, value: Value, expiresAt: number): void {
    this.entries.delete(key)
    for (const [oldest, entry] of this.entries) {
      if (this.entries.size < this.capacity && entry.expiresAt > Date.now()) break
      this.entries.delete(oldest)
    }
    this.entries.set(key, { value, expiresAt })
  }

  delete (key: string): void {
    this.entries.delete(key)
  }
}
