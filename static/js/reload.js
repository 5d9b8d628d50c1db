// For a page that waits on background work and has nothing to type in.
setTimeout(() => location.reload(), 1000);
