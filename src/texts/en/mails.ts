const IF_NOT_ASKED = 'If you did not ask for this, do not open the link.'
const IF_NOT_YOU = 'If this was not you, contact us at once.'

export const mails = {
  'mail.link-as-text': 'If the button does not work, copy this address into your browser:',
  'mail.ways-in': 'These are its ways to log in now: {names}. Remove any that you did not add.',
  'mail.way-in.password': 'password',
  'mail.way-in.passkey': 'a passkey',
  'mail.way-in.email-login': 'a mailed link or code',
  'mail.way-in.api-key': 'an API key',
  'mail.way-in.second-factor': '{name} as a second factor',
  'mail.factor.totp': 'an authenticator app',
  'mail.factor.email': 'codes by e-mail',
  'mail.factor.passkey': 'a passkey',
  'mail.factor.sms': 'codes by SMS',

  'mail.confirm-email.subject': 'Confirm your address for {appName}',
  'mail.confirm-email.lead': 'Open this link to confirm your address for {appName}:',
  'mail.confirm-email.button': 'Confirm your address',
  'mail.confirm-email.closing': IF_NOT_ASKED,

  'mail.email-login.subject': 'Log in to {appName}',
  'mail.email-login.lead': 'To log in to {appName}, open this link or type the code below it:',
  'mail.email-login.button': 'Log in',
  'mail.email-login.closing': 'They work once, for a few minutes. Give them to nobody. If you did not ask for them, do nothing.',

  'mail.invitation.subject': 'An invitation at {appName}',
  'mail.invitation.lead': 'You are invited to join the organisation "{organization}" at {appName}. Open this link to see the invitation:',
  'mail.invitation.button': 'See the invitation',
  'mail.invitation.closing': 'If you have no account, you can make one with this address, and then open the link again. If you did not ' +
    'expect this, do nothing.',

  'mail.account-exists.subject': 'You already have an account at {appName}',
  'mail.account-exists.lead': 'Someone asked to use this address at {appName}, where it already has an account. Nothing was changed.',
  'mail.account-exists.closing': 'If it was you, log in, or reset your password from the login page.',
  'mail.account-exists.closing.no-passwords': 'If it was you, log in as you usually do. If you cannot, contact us.',

  'mail.sign-up-dropped.subject': 'Your sign-up at {appName} was not kept',
  'mail.sign-up-dropped.lead': 'Your address is now confirmed at {appName}. Anyone can sign up with an address, and ' +
    'we could not tell that the sign-up was yours. So the password and any details from it have been removed.',
  'mail.sign-up-dropped.closing': 'You can give your details again in your account. If you have not chosen a new ' +
    'password and want one, ask for a password reset on the login page.',

  'mail.change-email.subject': 'Confirm your new address for {appName}',
  'mail.change-email.lead': 'Open this link to make this your address at {appName}:',
  'mail.change-email.button': 'Confirm your new address',
  'mail.change-email.closing': IF_NOT_ASKED,

  'mail.email-change-requested.subject': 'A new address was asked for at {appName}',
  'mail.email-change-requested.lead': 'Someone who is logged in to your account at {appName} has asked to change its address.',
  'mail.email-change-requested.closing': 'If this was not you, reset your password at once, which also stops the change.',
  'mail.email-change-requested.closing.no-passwords': 'If this was not you, log in at once and log out your other ' +
    'devices, which also stops the change. Then contact us.',

  'mail.email-changed.subject': 'Your address for {appName} was changed',
  'mail.email-changed.lead': 'Your account at {appName} now uses another address.',
  'mail.email-changed.closing': 'If this was not you, contact us at once and name the address that this mail came ' +
    'to. We can find your account by it, lock the intruder out and give the account back to you. You can no longer ' +
    'log in with this address until then.',

  'mail.reset-password.subject': 'Choose a new password for {appName}',
  'mail.reset-password.lead': 'Open this link to choose a new password for {appName}:',
  'mail.reset-password.button': 'Choose a new password',
  'mail.reset-password.closing': IF_NOT_ASKED,
  'mail.reset-password.welcome.subject': 'Welcome to {appName}',
  'mail.reset-password.welcome.lead': 'An account at {appName} has been made for you. Open this link to choose your ' +
    'password:',
  'mail.reset-password.welcome.button': 'Choose your password',
  'mail.reset-password.welcome.closing': 'If the link has expired, ask for a password reset on the login page.',
  'mail.reset-password.secured': 'To secure your account, an administrator has removed its password, linked providers and second factors.',

  'mail.recover-account.subject': 'Get into your account at {appName}',
  'mail.recover-account.lead': 'Open this link to log in to your account at {appName}:',
  'mail.recover-account.button': 'Log in',
  'mail.recover-account.closing': 'It works once, so add a way to log in straight away. Give it to nobody. ' +
    'If it has expired, contact us for a new one.',
  'mail.recover-account.secured': 'To secure your account, an administrator has removed its ways to log in and its ' +
    'second factors. The link works once, so add a way to log in straight away. If it has expired, contact us.',

  'mail.password-changed.subject': 'Your password for {appName} was changed',
  'mail.password-changed.lead': 'The password of your account at {appName} was changed.',
  'mail.password-changed.closing': IF_NOT_YOU,

  'mail.mfa-code.subject': 'Your code for {appName}',
  'mail.mfa-code.lead': 'Your code for {appName}:',
  'mail.mfa-code.closing': 'Tell it to nobody.',

  'mail.mfa-changed.subject': 'Your second factors for {appName} were changed',
  'mail.mfa-changed.lead': 'The second factors or backup codes of your account at {appName} were changed.',
  'mail.mfa-changed.closing': IF_NOT_YOU,

  'mail.new-device.subject': 'A login to {appName} from a new device',
  'mail.new-device.lead': 'Someone logged in to your account at {appName} from a new device, at {time}. Its IP address was {ip}.',
  'mail.new-device.closing': 'If this was not you, end that login in your account, and change how you log in.',

  'mail.identity-linked.subject': 'A new way to log in to {appName}',
  'mail.identity-linked.lead': 'Your account at {appName} can now be opened through {provider}.',
  'mail.identity-linked.closing': IF_NOT_YOU,

  'mail.identity-unlinked.subject': 'A way to log in to {appName} was removed',
  'mail.identity-unlinked.lead': 'Your account at {appName} can no longer be opened through {provider}.',
  'mail.identity-unlinked.closing': IF_NOT_YOU,

  'mail.ways-in-changed.subject': 'The ways to log in to {appName} were changed',
  'mail.ways-in-changed.lead': 'The ways to log in to your account at {appName} were changed.',
  'mail.ways-in-changed.closing': IF_NOT_YOU
}
