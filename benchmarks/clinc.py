"""CLINC150's training texts as all-MiniLM-L6-v2 embeddings.

It needs onnxruntime, tokenizers and huggingface_hub.
"""

import gzip
import json
import os
from pathlib import Path

import numpy as np

from medoid_tables import MissingData, kept

MODEL = "Xenova/all-MiniLM-L6-v2"
BATCH = 128


def texts_and_intents(part="train"):
    path = Path(os.environ.get("SUBMAX_DATA", "")) / "texts/clinc150.json.gz"
    if not path.exists():
        raise MissingData("SUBMAX_DATA must name the folder that has texts/clinc150.json.gz.")
    texts, intents = zip(*json.loads(gzip.decompress(path.read_bytes()))[part], strict=True)
    return list(texts), np.array(intents)


def embedded(texts):
    """The mean over each text's tokens."""
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    model = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"))
    rows = np.empty((len(texts), 384), np.float32)
    # The model's padding is token 0. Texts of like length need little of it.
    encoded = [np.trim_zeros(np.array(tokenizer.encode(text).ids), "b") for text in texts]
    order = np.argsort([len(each) for each in encoded])
    for start in range(0, len(texts), BATCH):
        batch = order[start : start + BATCH]
        longest = len(encoded[batch[-1]])
        ids = np.array([np.pad(encoded[at], (0, longest - len(encoded[at]))) for at in batch], np.int64)
        mask = (ids > 0).astype(np.int64)
        tokens = model.run(None, {"input_ids": ids, "attention_mask": mask, "token_type_ids": 0 * ids})[0]
        rows[batch] = (tokens * mask[..., None]).sum(1) / mask.sum(1, keepdims=True)
    return rows


def embeddings(part="train"):
    return np.load(kept(f"clinc-{part}", lambda: embedded(texts_and_intents(part)[0])))
