-- Ends a job if it is still open. Returns 1 if this call ended it.
local id, status, detail, solved, curve = ARGV[1], ARGV[2], ARGV[3], ARGV[4], ARGV[5]
local job = read_job(id)
if not (job and is_open(job.status)) then return 0 end
if status == 'succeeded' then
  redis.call('HSET', P .. 'data:' .. id, 'solved', solved, 'curve', curve)
  redis.call('HSET', P .. 'job:' .. id, 'done', job.total, 'tasks_done', job.tasks)
end
close(job, status, detail)
return 1
