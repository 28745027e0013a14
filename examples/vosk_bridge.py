"""Send a mono 16-bit WAV file to a Vosk server, and pass its replies on to streamlat as they are.

streamlat serve &
python examples/vosk_bridge.py speech.wav ws://localhost:2700 tcp://127.0.0.1:7700
"""

import asyncio
import json
import sys
import wave

import websockets

from streamlat.serve import Client, connect


async def relay(file: str, vosk_url: str, streamlat: Client) -> None:
    async with websockets.connect(vosk_url) as vosk:
        with wave.open(file) as sound:
            rate = sound.getframerate()
            await vosk.send(json.dumps({"config": {"sample_rate": rate, "max_alternatives": 5}}))
            while block := sound.readframes(rate // 5):
                await vosk.send(block)
                await streamlat.send(await vosk.recv())
        await vosk.send('{"eof" : 1}')  # Vosk compares this text, spaces and all
        await streamlat.send(await vosk.recv())
    # An empty utterance with a known id: its final tells that all the others have come.
    await streamlat.send({"id": "done", "text": ""})


async def main(file: str, vosk_url: str, streamlat_url: str) -> None:
    async with connect(streamlat_url) as streamlat, asyncio.TaskGroup() as tasks:
        tasks.create_task(relay(file, vosk_url, streamlat))
        async for reply in streamlat:
            if reply.get("id") == "done":
                break
            print(f"{reply['type']:8}{reply.get('translation', reply.get('message'))}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    asyncio.run(main(*sys.argv[1:]))
