import { defineRefusal } from '../accounts/index.js'

export const LastOwnerError = defineRefusal('FPC_LAST_OWNER', 409,
  'This is the only owner of "%s", or the only one who can log in. ' +
  'First make another member an owner, or delete the organisation.')
export const AlreadyMemberError = defineRefusal('FPC_ALREADY_MEMBER', 409,
  'That person is a member already.')
export const OrganizationFullError = defineRefusal('FPC_ORGANIZATION_FULL', 409,
  'The organisation can have no more than %s.')
export const InvalidInvitationError = defineRefusal('FPC_INVALID_INVITATION', 400,
  'This invitation has expired, or has been used or withdrawn. Ask for a new one.')
export const OtherAddressError = defineRefusal('FPC_OTHER_ADDRESS', 403,
  'This invitation can be accepted only by the account that has confirmed the invited address.')
