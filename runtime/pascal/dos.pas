{ The DOS functions that the library calls, each as the value of AX that selects it. }
unit Dos;

interface

const
  QueryDate = $2A00;
  QueryTime = $2C00;
  QueryPrefix = $6200;

  CreateFile = $3C00;
  CreateNewFile = $5B00;
  OpenForReading = $3D00;
  OpenForUpdate = $3D02;
  DeleteFile = $4100;
  { For CX, when a file is created. }
  NoAttributes = 0;

  CloseHandle = $3E00;
  ReadHandle = $3F00;
  WriteHandle = $4000;
  QueryDevice = $4400;

  AllocateMemory = $4800;
  FreeBlock = $4900;

implementation

end.
