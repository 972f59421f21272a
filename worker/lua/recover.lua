-- Requeues expired leases and removes expired jobs and events, a bounded number of each.
-- Returns {requeued ranges, whether more is waiting, messages wanted}.
local most_attempts, cause, AT_ONCE = tonumber(ARGV[1]), ARGV[2], 200
local lapsed = redis.call('ZRANGEBYSCORE', LEASES, '-inf', whole(NOW), 'LIMIT', 0, AT_ONCE)
for _, task in ipairs(lapsed) do requeue(task, most_attempts, cause) end

local expired = redis.call('ZRANGEBYSCORE', ENDED, '-inf', whole(NOW - RETENTION), 'LIMIT', 0, AT_ONCE)
for _, id in ipairs(expired) do
  local job = read_job(id)
  if job then remove(job) else redis.call('ZREM', ENDED, id) end
end
local dropped, used, limit = expire_events(AT_ONCE), memory(tonumber(ARGV[3]))
local shed = used and used + stat('reserved') > limit * 0.75 and shed_events(AT_ONCE) or 0
return {lapsed, math.max(#lapsed, #expired, dropped, shed) == AT_ONCE and 1 or 0, messages_wanted()}
