/** Whether an attribute says what its account is called, as `name`, `firstName` and `user_name` do. */
export function isNameAttribute (attribute: string): boolean {
  return /^\w*name$/i.test(attribute)
}
