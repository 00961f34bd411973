/** Projects that are often asked for, and so often mistyped. They stand in for PyPI's own list, which is far too long to fetch. */
export const WELL_KNOWN = `
accelerate aiobotocore aiofiles aiohttp aiosqlite alembic altair annotated-types ansible ansible-core anthropic anyio
apache-airflow appdirs apscheduler argcomplete argon2-cffi arrow asgiref astroid astropy async-timeout asyncpg attrs
authlib autopep8 awscli azure-core azure-identity azure-storage-blob babel backoff bandit bcrypt beautifulsoup4
biopython black bleach blinker bokeh boto3 botocore bottle brotli build cachetools cartopy catboost cattrs celery
certifi cffi chardet charset-normalizer chromadb click cloudpickle colorama coloredlogs coverage croniter cryptography
customtkinter cvxpy cx-freeze cython dash dask databricks-sdk dataclasses-json datasets dateparser dbt-core debugpy
decorator deepdiff defusedxml deprecated diffusers dill discord-py distro django django-cors-headers django-environ
django-extensions django-filter djangorestframework dnspython docker docopt docutils duckdb einops elasticsearch
email-validator emoji fabric factory-boy faiss-cpu faker fastapi feedparser filelock fiona fire flake8 flask
flask-cors flask-login flask-migrate flask-sqlalchemy flask-wtf flit folium fonttools freezegun fsspec gensim
geopandas geopy gevent gitpython google-api-core google-api-python-client google-auth google-cloud-bigquery
google-cloud-storage gradio graphviz greenlet grpcio gspread gunicorn gymnasium h5py hatch hatchling holidays html5lib
httpcore httplib2 httpx huggingface-hub humanize hydra-core hypothesis idna imageio imbalanced-learn
importlib-metadata invoke ipykernel ipython ipywidgets isort itsdangerous jax jaxlib jedi jinja2 jira jmespath joblib
jsonschema jupyter jupyterlab kafka-python keras keyring kivy kombu kubernetes langchain langchain-community
langchain-core langchain-openai langgraph librosa lightgbm lightning litellm llama-index loguru lxml mako markdown
markupsafe marshmallow matplotlib maturin mkdocs mkdocs-material mlflow mock more-itertools moto moviepy msal msgpack
mypy mysql-connector-python mysqlclient nbconvert nbformat netcdf4 networkx ninja nltk notebook nox numba numexpr
numpy oauthlib omegaconf onnx onnxruntime openai opencv-python opencv-python-headless openpyxl opentelemetry-api
opentelemetry-sdk optuna orjson packaging pandas paramiko passlib pdfplumber peewee pendulum pexpect pika pillow pip
pip-tools pipenv platformdirs playwright plotly pluggy poetry polars pre-commit prettytable prometheus-client
prompt-toolkit protobuf psutil psycopg psycopg2 psycopg2-binary pyarrow pyautogui pybind11 pycodestyle pycparser
pycryptodome pydantic pydantic-settings pydub pyflakes pygame pygments pyinstaller pyjwt pylint pymongo pymupdf
pymysql pynacl pyodbc pyopenssl pyparsing pypdf pyperclip pyproj pyqt5 pyqt6 pyright pyserial pyside6 pyspark
pytesseract pytest pytest-asyncio pytest-cov pytest-django pytest-mock pytest-timeout pytest-xdist python-dateutil
python-docx python-dotenv python-jose python-multipart python-pptx python-slugify python-telegram-bot
pytorch-lightning pytz pywin32 pyyaml pyzmq qrcode rapidfuzz rasterio ray redis regex reportlab requests
requests-oauthlib requests-toolbelt responses rich ruamel-yaml ruff s3fs safetensors scikit-image scikit-learn scipy
scrapy seaborn selenium semver sentence-transformers sentencepiece sentry-sdk setuptools setuptools-scm shap shapely
simplejson six slack-sdk snowflake-connector-python sortedcontainers soundfile spacy sphinx spyder sqlalchemy sqlmodel
sqlparse starlette statsmodels streamlit stripe structlog sympy tabulate tenacity tensorboard tensorflow termcolor
textual tiktoken timm tokenizers toml tomli tomlkit torch torchaudio torchvision tornado tox tqdm transformers trio
twilio twine twisted typer typing-extensions tzdata tzlocal ujson ultralytics unidecode urllib3 uvicorn uvloop
virtualenv wandb watchdog websocket-client websockets werkzeug wheel whitenoise wrapt wxpython xarray xgboost xlrd
xlsxwriter xmltodict yarl yfinance zarr zstandard
`
  .trim()
  .split(/\s+/);
