// A plan that is being worked out shows its progress afresh.
setTimeout(() => location.reload(), 4000);
