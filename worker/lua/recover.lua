-- Requeues expired leases and removes expired jobs, a bounded number of each.
-- Returns {requeued ranges, whether more is waiting, messages wanted}.
local most_attempts, cause, AT_ONCE = tonumber(ARGV[1]), ARGV[2], 200
local lapsed = redis.call('ZRANGEBYSCORE', LEASES, '-inf', whole(NOW), 'LIMIT', 0, AT_ONCE)
for _, task in ipairs(lapsed) do requeue(task, most_attempts, cause) end

local expired = redis.call('ZRANGEBYSCORE', ENDED, '-inf', whole(NOW - RETENTION), 'LIMIT', 0, AT_ONCE)
for _, id in ipairs(expired) do
  local job = read_job(id)
  if job then remove(job) else redis.call('ZREM', ENDED, id) end
end
return {lapsed, (#lapsed == AT_ONCE or #expired == AT_ONCE) and 1 or 0, messages_wanted()}
