"""The least that an MQTT consumer can do, as baselines for the daemon. Each runs as a process."""

import asyncio
import os
import socket
import sys
from tempfile import TemporaryFile

import aiomqtt


async def consume(port, role, how_many):
    """`echo` syncs each message to disk and sends it back. `count` only acknowledges."""
    no_delay = [(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)]
    client = aiomqtt.Client("127.0.0.1", port, socket_options=no_delay)
    client._client.manual_ack_set(True)
    async with client:
        await client.subscribe("bare/reports/#", qos=1)
        print("ready", flush=True)
        with TemporaryFile(buffering=0) as disk:
            async for message in client.messages:
                if role == "echo":
                    disk.write(message.payload)
                    os.fsync(disk.fileno())
                client._client.ack(message.mid, message.qos)
                if role == "echo":
                    await client.publish("bare/estimates/echo", message.payload, 1, retain=True)
                if (how_many := how_many - 1) == 0:
                    print("done", flush=True)
                    return


if __name__ == "__main__":
    asyncio.run(consume(int(sys.argv[1]), sys.argv[2], int(sys.argv[3])))
